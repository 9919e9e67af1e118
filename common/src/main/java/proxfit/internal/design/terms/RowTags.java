package proxfit.internal.design.terms;

import java.io.Serializable;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import proxfit.Setting;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** The columns that tell a fit about a row without entering its score. */
public record RowTags(Map<Kind, Tag> all, Keys keys) implements Serializable {
  public static final RowTags NONE = new RowTags(Map.of());

  RowTags(Map<Kind, Tag> all) {
    this(all, new Keys(List.of(), List.of(), List.of(), List.of()));
  }

  /**
   * The columns that blocks carry as keys, and what those are for.
   *
   * @param clusters none, one, or two that cross
   * @param factors whose effects are absorbed
   * @param compared the columns of parity, in their order
   */
  public record Keys(
      List<Cells> columns, List<Grouping> clusters, List<Grouping> factors, List<Grouping> compared)
      implements Serializable {
    public List<String> namesOf(Grouping grouping) {
      return Lists.map(grouping.columns(), c -> columns.get(c).name());
    }
  }

  /** What a column tells. */
  public enum Kind {
    FOLD,
    FREQUENCY,
    TRIALS,
    /** Whether the row is held out, which a row with no such cell leaves open. */
    SIDE
  }

  /** One column as numbers. */
  public interface Tag extends Serializable {
    Cells cells();

    /** NaN if the cell is missing. */
    default double ofCell(@Nullable Object cell) {
      return cells().numberOf(cell);
    }

    /** What is stored for these numbers. */
    default double[] finish(double[] numbers) {
      return numbers;
    }
  }

  record Amounts(Cells cells) implements Tag {}

  /** It only has to be there. */
  record Needed(Cells cells) implements Tag {
    @Override
    public double ofCell(@Nullable Object cell) {
      return cells.valueOf(cell) == null ? Double.NaN : 0;
    }
  }

  /** With no numbers, a level's hash chooses among so many folds. */
  private record Numbered(Cells cells, Map<String, Integer> numbers, int folds, long seed)
      implements Tag {
    @Override
    public double ofCell(@Nullable Object cell) {
      Object value = cells.valueOf(cell);
      if (value == null) {
        return Double.NaN;
      }
      Integer number =
          numbers.isEmpty()
              ? Integer.valueOf(
                  BlockPacker.fold(Math.floorMod(lot(Cells.level(value), seed), folds)))
              : numbers.get(Cells.level(value));
      return number == null ? Double.NaN : number;
    }
  }

  private record Stretches(Cells cells, double[] edges) implements Tag {
    @Override
    public double[] finish(double[] numbers) {
      return Vec.generate(numbers.length, i -> BlockPacker.fold(Bins.atOrBelow(edges, numbers[i])));
    }
  }

  /** A random number that is the same for all rows of a level. */
  public static long lot(String level, long seed) {
    return level.chars().asLongStream().reduce(seed, Seeds::mix);
  }

  /** Each level is one fold. */
  static Tag givenFolds(Cells cells, ColumnProfile profile, Notes notes) {
    if (profile.levels.size() > Setting.MAX_FOLDS || profile.levels.size() < 2) {
      throw Faults.unusable(
          "The column of folds %s needs from 2 to %,d different values, but has %s.",
          cells.quotedName(),
          Setting.MAX_FOLDS,
          profile.tooManyLevels ? "far more" : profile.levels.size());
    }
    List<String> levels = profile.levels.keySet().stream().sorted().toList();
    notes.add("The folds are " + Text.list(levels) + ".");
    Suspicions.aboutLookAlikes(cells, levels).ifPresent(notes::warn);
    Map<String, Integer> numbers = new HashMap<>();
    levels.forEach(level -> numbers.put(level, BlockPacker.fold(numbers.size())));
    return new Numbered(cells, numbers, 0, 0);
  }

  /**
   * Each group, largest first, joins the fold with the fewest rows. Too many to list even out by
   * chance.
   */
  static Tag foldsOfGroups(Cells cells, ColumnProfile profile, int folds, long seed) {
    if (!profile.tooManyLevels && profile.levels.size() < folds) {
      throw Faults.unusable(
          "There are %s folds but only %s in %s; lower folds.",
          folds, Text.count(profile.levels.size(), "group"), cells.quotedName());
    }
    double[] room = new double[folds];
    Map<String, Integer> numbers = new HashMap<>();
    // As floats, so that the order of summing the weights breaks no tie.
    Comparator<Map.Entry<String, Double>> largest =
        Comparator.comparingDouble(group -> -group.getValue().floatValue());
    profile.rowsByLevel().entrySet().stream()
        .sorted(largest.thenComparingLong(group -> lot(group.getKey(), seed)))
        .forEach(
            group -> {
              int fold = Vec.largest(room, 1)[0];
              room[fold] -= group.getValue().floatValue();
              numbers.put(group.getKey(), BlockPacker.fold(fold));
            });
    return new Numbered(cells, numbers, folds, seed);
  }

  /** One stretch more than folds, since the first only trains. Rows of one time stay together. */
  static Tag foldsInTime(Cells cells, ColumnProfile profile, int folds, String column) {
    List<List<Histogram.Bucket>> runs = profile.spread.runs(folds + 1);
    if (runs.size() <= folds) {
      throw Faults.unusable(
          "%s folds in time need %s different times, but %s has %s; lower folds.",
          folds, folds + 1, Text.quote(column), runs.size());
    }
    return new Stretches(cells, Vec.generate(folds, k -> runs.get(k + 1).get(0).least() + 0.0));
  }
}
