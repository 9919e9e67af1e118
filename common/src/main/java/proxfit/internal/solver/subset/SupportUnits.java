package proxfit.internal.solver.subset;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;

/**
 * What a sparse model chooses among: one unit for each output and group of columns. A support is a
 * set of coordinates.
 */
final class SupportUnits {
  /** The intercepts, the exempt columns, and the groups whose bounds exclude zero. */
  final BitSet permanent = new BitSet();

  /** For each output, the coordinates of each unit that may come and go. */
  final List<List<int[]>> optional = new ArrayList<>();

  /** How many optional units an output takes. */
  final int quota;

  SupportUnits(Regularizer regularizer) {
    Region region = regularizer.region();
    Sparsity sparsity = region.sparsity().orElseThrow();
    Stream<Integer> columns = IntStream.range(0, regularizer.columns()).boxed();
    Map<Integer, List<Integer>> groups =
        columns.collect(
            Collectors.groupingBy(j -> sparsity.groups()[j], TreeMap::new, Collectors.toList()));
    int forced = 0;
    for (int k = 0; k < regularizer.outputs(); k++) {
      int first = k * regularizer.stride();
      permanent.set(first + regularizer.columns());
      List<int[]> units = new ArrayList<>();
      for (Map.Entry<Integer, List<Integer>> group : groups.entrySet()) {
        int[] coordinates = group.getValue().stream().mapToInt(j -> first + j).toArray();
        boolean exempt = group.getKey() == Sparsity.EXEMPT;
        if (exempt || !group.getValue().stream().allMatch(region::allowsZero)) {
          set(permanent, coordinates, true);
          forced += exempt || k > 0 ? 0 : 1;
        } else {
          units.add(coordinates);
        }
      }
      optional.add(units);
    }
    quota = Math.min(sparsity.limit() - forced, optional.get(0).size());
  }

  static void set(BitSet support, int[] unit, boolean included) {
    for (int coordinate : unit) {
      support.set(coordinate, included);
    }
  }

  static BitSet with(BitSet support, int[] unit) {
    BitSet larger = (BitSet) support.clone();
    set(larger, unit, true);
    return larger;
  }

  /** The units in which the point has a non-zero. */
  BitSet supportOf(double[] point) {
    BitSet support = (BitSet) permanent.clone();
    optional.forEach(
        units ->
            units.stream()
                .filter(unit -> Vec.maxAbs(Vec.gather(point, unit)) > 0)
                .forEach(unit -> set(support, unit, true)));
    return support;
  }

  BitSet random(SplittableRandom random) {
    BitSet support = (BitSet) permanent.clone();
    for (List<int[]> units : optional) {
      Arrays.stream(Vec.largest(random.doubles(units.size()).toArray(), quota))
          .forEach(u -> set(support, units.get(u), true));
    }
    return support;
  }
}
