package dev.eddy.gateway.internal.browser.v1;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PageGroupsTest {
  private final PageGroups groups =
      new PageGroups(
          new PageGroups.Listener() {
            @Override
            public void linked(PageGroups.Member one, PageGroups.Member other) {}

            @Override
            public void unlinked(PageGroups.Member one, PageGroups.Member other) {}
          });

  private static PageGroups.Member page(int number, String network) {
    PageGroups.Member page = new PageGroups.Member(number, network);
    page.uploads = true;
    return page;
  }

  @Property(seed = "1", tries = 20)
  void onlyEarlierAskersAreNamedAndMostPagesHaveOne(
      @ForAll @IntRange(min = 20, max = 300) int count, @ForAll long seed) {
    List<PageGroups.Member> pages =
        new ArrayList<>(IntStream.range(0, count).mapToObj(i -> page(i, "a")).toList());
    String session = count + " " + seed + " " + System.identityHashCode(pages);
    Random random = new Random(seed);
    int fromNode = 0;
    for (int segment = 0; segment < 5; segment++) {
      Collections.shuffle(pages, random);
      for (int i = 0; i < count; i++) {
        List<PageGroups.Member> holders = groups.want(pages.get(i), session, "s" + segment);
        assertThat(pages.subList(0, i).containsAll(holders)).isTrue();
        fromNode += holders.isEmpty() ? 1 : 0;
      }
    }
    assertThat(pages).allMatch(page -> page.linkCount() <= PageGroups.MAX_LINKS);
    assertThat(fromNode).isLessThan(5 * count / 4);
  }

  @Test
  void aPageOfTheSameNetworkGoesFirstAndOneThatDoesNotUploadIsNeverNamed() {
    PageGroups.Member silent = new PageGroups.Member(0, "b");
    groups.want(silent, "v", "s");
    groups.want(page(1, "a"), "v", "s");
    groups.want(page(2, "b"), "v", "s");
    assertThat(groups.want(page(3, "b"), "v", "s"))
        .extracting(holder -> holder.number)
        .containsExactly(2, 1);
  }
}
