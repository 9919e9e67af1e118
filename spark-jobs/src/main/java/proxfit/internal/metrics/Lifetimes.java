package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjDoubleConsumer;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.objective.loss.EventLoss;

/**
 * Times to an event with their scores, for the concordance and for survival curves. Equal rows are
 * one, and of many it keeps those with the lowest hashes, which no order of the rows changes.
 */
public final class Lifetimes implements Serializable {
  /** These give a concordance to about 0.003. */
  private static final int KEPT = 20_000;

  /** A curve has about so many corners. */
  private static final int CORNERS = 150;

  private record Life(double label, double score, long stratum, double entry, double weight)
      implements Serializable {
    Life plus(Life same) {
      return new Life(label, score, stratum, entry, weight + same.weight);
    }
  }

  /** A row's joining those at risk or its leaving them, as time runs backwards. */
  private record Change(double time, boolean joins, Life life) {
    boolean isEvent() {
      return joins && EventLoss.isEvent(life.label);
    }
  }

  private final TreeMap<Long, Life> lives = new TreeMap<>();
  private long highestKept = Long.MAX_VALUE;

  void add(double label, double weight, double score, RowEncoder.AtRisk atRisk) {
    long hash =
        Seeds.mix(
            Seeds.mix(
                Seeds.mix(atRisk.stratum(), Double.doubleToLongBits(label)),
                Double.doubleToLongBits(score)),
            Double.doubleToLongBits(atRisk.entry()));
    if (hash <= highestKept && !(atRisk.entry() >= EventLoss.time(label))) {
      keep(hash, new Life(label, score, atRisk.stratum(), atRisk.entry(), weight));
    }
  }

  private void keep(long hash, Life life) {
    lives.merge(hash, life, Life::plus);
    if (lives.size() > KEPT) {
      lives.pollLastEntry();
      highestKept = lives.lastKey();
    }
  }

  void merge(Lifetimes other) {
    other.lives.forEach(this::keep);
  }

  /** Gives each time's events, once all other rows at risk have joined. They then join too. */
  private static void backwards(
      Collection<Life> some, ObjDoubleConsumer<Life> change, Consumer<List<Life>> events) {
    List<Change> changes =
        some.stream()
            .flatMap(
                life ->
                    Stream.of(
                        new Change(EventLoss.time(life.label), true, life),
                        new Change(life.entry, false, life)))
            .filter(own -> !Double.isNaN(own.time))
            .sorted(
                Comparator.<Change>comparingDouble(own -> -own.time).thenComparing(Change::isEvent))
            .toList();
    for (int from = 0, to = 1; from < changes.size(); from = to++) {
      Change first = changes.get(from);
      while (first.isEvent() && to < changes.size() && changes.get(to).time == first.time) {
        to++;
      }
      List<Life> run = Lists.map(changes.subList(from, to), Change::life);
      if (first.isEvent()) {
        events.accept(run);
      }
      run.forEach(life -> change.accept(life, first.joins ? life.weight : -life.weight));
    }
  }

  /**
   * Harrell's: of the pairs of an event and a row of its stratum that outlasts it, the share in
   * which the event has the higher score. Equal scores count half.
   */
  double concordance() {
    double[] pairs = new double[2];
    lives.values().stream()
        .collect(Collectors.groupingBy(Life::stratum, TreeMap::new, Collectors.toList()))
        .values()
        .forEach(own -> addPairs(own, pairs));
    return pairs[0] / pairs[1];
  }

  private static void addPairs(List<Life> stratum, double[] pairs) {
    double[] scores =
        stratum.stream().mapToDouble(life -> life.score + 0.0).sorted().distinct().toArray();
    ToIntFunction<Life> rank = life -> Arrays.binarySearch(scores, life.score + 0.0);
    // Fenwick's tree of the weights at risk, by rank.
    double[] tree = new double[scores.length + 1];
    IntToDoubleFunction below =
        end -> IntStream.iterate(end, k -> k > 0, k -> k & (k - 1)).mapToDouble(k -> tree[k]).sum();
    backwards(
        stratum,
        (life, weight) -> {
          for (int k = rank.applyAsInt(life) + 1; k < tree.length; k += k & -k) {
            tree[k] += weight;
          }
        },
        events ->
            events.forEach(
                life -> {
                  int place = rank.applyAsInt(life);
                  pairs[0] +=
                      life.weight
                          * (below.applyAsDouble(place) + below.applyAsDouble(place + 1))
                          / 2;
                  pairs[1] += life.weight * below.applyAsDouble(scores.length);
                }));
  }

  /**
   * Kaplan and Meier's curves for at most so many groups of about equal weight, from the lowest
   * risk on.
   */
  public List<double[][]> curves(int groups) {
    List<Life> sorted =
        lives.values().stream().sorted(Comparator.comparingDouble(Life::score)).toList();
    double total = sorted.stream().mapToDouble(Life::weight).sum();
    TreeMap<Integer, List<Life>> byGroup = new TreeMap<>();
    double before = 0;
    for (int from = 0, to = 0; from < sorted.size(); from = to) {
      double weight = 0;
      for (; to < sorted.size() && sorted.get(to).score == sorted.get(from).score; to++) {
        weight += sorted.get(to).weight;
      }
      byGroup
          .computeIfAbsent(
              (int) (groups * (before + weight / 2) / total), fresh -> new ArrayList<>())
          .addAll(sorted.subList(from, to));
      before += weight;
    }
    return Lists.map(byGroup.values(), Lifetimes::curve);
  }

  private static double[][] curve(List<Life> group) {
    double[] atRisk = new double[1];
    ArrayDeque<double[]> drops = new ArrayDeque<>();
    backwards(
        group,
        (life, weight) -> atRisk[0] += weight,
        events -> {
          double gone = events.stream().mapToDouble(Life::weight).sum();
          drops.addFirst(
              new double[] {events.get(0).label, gone / (gone + Math.max(0, atRisk[0]))});
        });
    List<double[]> corners = new ArrayList<>(List.of(new double[] {0, 1}));
    double left = 1;
    int place = 0;
    for (double[] drop : drops) {
      left *= 1 - drop[1];
      if (++place % (drops.size() / CORNERS + 1) == 0 || place == drops.size()) {
        corners.addAll(
            List.of(
                new double[] {drop[0], corners.get(corners.size() - 1)[1]},
                new double[] {drop[0], left}));
      }
    }
    corners.add(
        new double[] {
          group.stream().mapToDouble(life -> EventLoss.time(life.label)).max().orElse(0), left
        });
    return corners.toArray(double[][]::new);
  }
}
