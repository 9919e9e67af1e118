package proxfit.internal.fit.setup;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.internal.design.terms.Design;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Task;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Sums the terms over each level of the columns of parity, in one round for each. */
public final class ParitySums {
  private ParitySums() {}

  /**
   * The settings with those sums in the constraints, beside this share of any that they have
   * already.
   */
  public static FitSettings added(
      FitSettings settings, Partitions table, Design design, double kept) {
    List<String> columns = Objective.of(settings).constraints().parityColumns();
    Settings.refuseIf(
        columns.size() > design.keys().compared().size(),
        "Only a fit of raw columns takes parity; give a formula or featuresCols, which may name a"
            + " column of vectors, or use addCells.");
    return Settings.withEachConstraint(
        settings,
        text -> {
          if (!Rules.is(Rules.PARITY, text)) {
            return text;
          }
          String column = Spec.unquote(Rules.subject(text));
          List<String> terms = design.terms();
          Map<String, Rules.Group> groups = new TreeMap<>();
          table
              .round(
                  new ByLevel(
                      design.keys().compared().get(columns.indexOf(column)).columns().get(0)))
              .orElseThrow()
              .forEach(
                  (level, sums) ->
                      groups.put(
                          level,
                          new Rules.Group(
                              sums[terms.size()],
                              IntStream.range(0, terms.size())
                                  .filter(j -> sums[j] != 0)
                                  .boxed()
                                  .collect(
                                      Collectors.toMap(
                                          terms::get, j -> sums[j], Double::sum, TreeMap::new)))));
          Rules.findings(text, Rules.Groups.class)
              .filter(any -> kept > 0)
              .ifPresent(
                  earlier ->
                      earlier
                          .levels()
                          .forEach(
                              (level, own) ->
                                  groups.put(
                                      level,
                                      groups
                                          .getOrDefault(level, new Rules.Group(0, Map.of()))
                                          .plus(kept, own))));
          if (groups.size() > Rules.MOST_GROUPS) {
            throw Faults.unusable(
                "parity compares each pair of at most %s levels, and %s has more; make fewer groups"
                    + " of them.",
                Rules.MOST_GROUPS, Text.quote(column));
          }
          groups.values().removeIf(group -> group.weight() == 0);
          return Rules.filled(text, new Rules.Groups(groups));
        });
  }

  /**
   * Each level's weighted sums, and then its weight. It takes no more levels once it has too many.
   */
  private record ByLevel(int key) implements Task.Streaming<TreeMap<String, double[]>> {
    @Override
    public Reader<TreeMap<String, double[]>> open(int partition) {
      TreeMap<String, double[]> sums = new TreeMap<>();
      return Task.reader(block -> add(block, sums), () -> sums);
    }

    private void add(Block block, Map<String, double[]> sums) {
      KeyColumn levels = block.targets().keys()[key];
      KeyTable seen = new KeyTable();
      int[] places = Vec.indices(block.rows(), i -> seen.add(levels.key(i)));
      for (int place = 0, first = 0;
          place < seen.size() && sums.size() <= Rules.MOST_GROUPS;
          place++) {
        while (places[first] != place) {
          first++;
        }
        int own = place;
        double[] weights = Vec.generate(places.length, i -> places[i] == own ? block.weight(i) : 0);
        double[] into =
            sums.computeIfAbsent(levels.level(first), fresh -> new double[block.columns() + 1]);
        block.addRows(0, weights.length, weights, 1, into);
        into[block.columns()] += Vec.sum(weights);
      }
    }

    @Override
    public TreeMap<String, double[]> merge(
        TreeMap<String, double[]> first, TreeMap<String, double[]> second) {
      second.forEach(
          (level, sums) -> {
            if (first.size() <= Rules.MOST_GROUPS) {
              first.merge(level, sums, (one, other) -> Vec.plus(one, 1, other));
            }
          });
      return first;
    }

    @Override
    public String purpose() {
      return "the groups of parity";
    }

    @Override
    public long answerBytes() {
      return UNKNOWN_BYTES;
    }
  }
}
