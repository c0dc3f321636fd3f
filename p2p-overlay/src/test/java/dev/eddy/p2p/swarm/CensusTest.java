package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.internal.census.Census;
import dev.eddy.p2p.swarm.internal.census.Question;
import dev.eddy.p2p.swarm.internal.census.Reply;
import dev.eddy.p2p.swarm.internal.census.Respondent;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CensusTest {
  private static final Question QUESTION =
      new Question("who", Duration.ofSeconds(4), Duration.ofSeconds(5), true);

  @AutoClose private final VirtualSite swarm = new VirtualSite();

  private static final class Naming implements Respondent {
    @Override
    public CompletableFuture<String> answer(String question) {
      return CompletableFuture.completedFuture("here");
    }

    @Override
    public String answerFor(String question, Map<String, Long> counts) {
      return counts.toString();
    }

    @Override
    public CompletableFuture<List<Reply>> combine(String question, List<Reply> replies) {
      return CompletableFuture.completedFuture(replies);
    }
  }

  private void grow(int sites, int each) {
    for (int i = 0; i < sites * each; i++) {
      TestNode node =
          swarm.add(
              i,
              Role.PEER,
              true,
              "site" + i % sites,
              VirtualSite.ORIGIN,
              i == 0 ? List.of() : swarm.node(0).host.addresses());
      node.overlay.census().start("node" + i, "1", new Naming());
    }
    swarm.pass(15_000);
  }

  private List<PeerId> heardBy(TestNode asker) {
    CompletableFuture<List<Reply>> replies = asker.overlay.census().askAll(QUESTION);
    assertThat(swarm.loop.advanceUntil(replies::isDone, QUESTION.patience().plusMillis(1)))
        .isTrue();
    return replies.join().stream().map(Reply::member).toList();
  }

  private List<PeerId> allBut(List<TestNode> some) {
    return swarm.nodes.stream().filter(node -> !some.contains(node)).map(node -> node.id).toList();
  }

  @ParameterizedTest
  @CsvSource({"1, 2", "3, 4", "6, 10"})
  void everyMemberHearsAllAndAnOrdinaryOneIsAskedOnce(int sites, int each) {
    grow(sites, each);
    for (TestNode asker : swarm.nodes.subList(0, 2)) {
      assertThat(heardBy(asker)).containsExactlyInAnyOrderElementsOf(allBut(List.of()));
    }

    assertThat(
            swarm.nodes.stream()
                .skip(2)
                .map(node -> node.overlay.census())
                .filter(census -> !census.isHead())
                .map(Census::messages))
        .allMatch(messages -> messages == 2);
    for (TestNode asker : swarm.nodes) {
      assertThat(heardBy(asker)).containsExactlyInAnyOrderElementsOf(allBut(List.of()));
    }
  }

  @Test
  void whenEverySitesHeadFallsSilentTheNextTakesOver() {
    grow(3, 5);
    List<TestNode> heads =
        swarm.nodes.stream().filter(node -> node.overlay.census().isHead()).toList();
    heads.forEach(head -> swarm.links(head, link -> link.silent(true)));
    swarm.pass(15_000);

    assertThat(heads).hasSize(3);
    swarm.nodes.stream()
        .filter(node -> !heads.contains(node))
        .forEach(
            asker -> assertThat(heardBy(asker)).containsExactlyInAnyOrderElementsOf(allBut(heads)));
  }
}
