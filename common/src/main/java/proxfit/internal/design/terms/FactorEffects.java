package proxfit.internal.design.terms;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The fitted effects of one absorbed factor.
 *
 * @param separated how many more levels had no finite one
 * @param pieces a single sorted one, unless they are apart
 * @param apart whether they are too many for one JVM, and stay on the executors
 */
public record FactorEffects(
    List<String> columns,
    long levels,
    long separated,
    Iterable<LevelEffects> pieces,
    boolean apart) {
  /** Where the effects are apart, a join brings each row's in this column. */
  public static final String JOINED = "proxfit_effect";

  public String name() {
    return String.join("^", columns);
  }

  /** Those of its {@link #feature}. */
  public double[] coefficients() {
    return apart ? new double[] {1} : pieces.iterator().next().values();
  }

  /**
   * As the category that a model scores with, whose terms are in the effects' order. A missing
   * level has no effect.
   */
  public Feature feature() {
    if (apart) {
      return new Feature.Numeric(JOINED, 0);
    }
    LevelEffects effects = pieces.iterator().next();
    List<Feature> parts = new ArrayList<>();
    long[] cells = new long[effects.values().length];
    double stride = 1;
    for (int c = 0; c < columns.size(); c++) {
      KeyColumn column = effects.levels()[c];
      int[] ranks = columns.size() == 1 ? Vec.indices(cells.length) : column.ranks();
      String[] levels = new String[Arrays.stream(ranks).max().orElse(-1) + 1];
      for (int l = 0; l < cells.length; l++) {
        levels[ranks[l]] = column.level(l);
        cells[l] += ((long) stride) * ranks[l];
      }
      parts.add(category(columns.get(c), List.of(levels)));
      stride *= levels.length;
      if (stride > 0x1p53) {
        throw Faults.unusable(
            "The columns of %s have too many combinations of levels to number; join them into one"
                + " column.",
            Text.quote(name()));
      }
    }
    return crossed(parts, cells);
  }

  static Feature withoutLevels(List<String> columns) {
    return crossed(Lists.map(columns, column -> category(column, List.of())), new long[0]);
  }

  private static Feature crossed(List<Feature> parts, long[] cells) {
    return parts.size() == 1 ? parts.get(0) : new Feature.Interaction(List.copyOf(parts), cells);
  }

  private static Feature category(String column, List<String> levels) {
    return new Feature.Categorical(column, levels, null, "", 0, null);
  }
}
