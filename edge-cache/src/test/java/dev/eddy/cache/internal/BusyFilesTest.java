package dev.eddy.cache.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class BusyFilesTest {
  private final Queue<IOException> refusals =
      new ArrayDeque<>(
          List.of(new AccessDeniedException("a"), new FileSystemException("a", null, "in use")));

  private void change() throws IOException {
    if (!refusals.isEmpty()) {
      throw refusals.remove();
    }
  }

  @Test
  void aChangeOutlastsAReader() throws IOException {
    BusyFiles.persist(3, this::change);
    assertThat(refusals).isEmpty();
  }

  @Test
  void itEndsAtTheLimitAndAtAnyOtherError() {
    assertThatThrownBy(() -> BusyFiles.persist(2, this::change)).hasMessageContaining("in use");
    refusals.add(new NoSuchFileException("a"));
    assertThatThrownBy(() -> BusyFiles.persist(9, this::change))
        .isInstanceOf(NoSuchFileException.class);
  }
}
