package proxfit.internal.fit.sweep;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.text.Spec;

/**
 * One of the papers' synthetic tables. A row depends only on its number, so any part can be made
 * anywhere.
 *
 * @param columns the features; for a matrix, its columns
 * @param noise the deviation of a number's noise, or the chance that a class is changed
 * @param condition the ratio of the last column's scale to the first one's
 * @param outliers the share of numbers that are replaced by gross errors
 * @param size the non-zeros, the classes or the rank
 */
public record SyntheticDesign(
    String name,
    long rows,
    int columns,
    double noise,
    double condition,
    double outliers,
    int size,
    long seed)
    implements Serializable {
  /** Each at its paper's size, where the paper gives one. */
  private static final List<SyntheticDesign> CATALOGUE =
      List.of(
          new SyntheticDesign("sparse-linear", 1000, 100, 1, 1, 0, 5, 0),
          new SyntheticDesign("sparse-logistic", 1000, 100, 0, 1, 0, 5, 0),
          new SyntheticDesign("ball-linear", 1000, 100, 1, 1, 0, 0, 0),
          new SyntheticDesign("ball-logistic", 1000, 100, 0, 1, 0, 0, 0),
          new SyntheticDesign("regression", 1000, 40, 0, 1, 0, 0, 0),
          new SyntheticDesign("classification", 1000, 40, 0, 1, 0, 0, 0),
          new SyntheticDesign("multiclass", 2000, 15, 0, 1, 0, 10, 0),
          new SyntheticDesign("poisson", 1000, 40, 0, 1, 0, 0, 0),
          new SyntheticDesign("simplex", 500, 3000, 0, 1, 0, 20, 0),
          new SyntheticDesign("sparse-hinge", 5000, 1000, 0, 1, 0, 0, 0),
          new SyntheticDesign("phase-retrieval", 1000, 50, 0, 1, 0, 0, 0),
          new SyntheticDesign("unit-phase-retrieval", 150, 50, 0, 1, 0, 0, 0),
          new SyntheticDesign("blind-deconvolution", 200, 100, 0, 1, 0, 0, 0),
          new SyntheticDesign("matrix", 110_000, 2400, 0, 1, 0, 5, 0));

  public SyntheticDesign {
    boolean fits = rows >= 1 && columns >= 1 && columns <= 1 << 24;
    require(fits, name, "at least one row, and from 1 to 2^24 columns");
    boolean isNoise = noise >= 0 && Double.isFinite(noise) && (noise <= 1 || !hasClasses(name));
    require(isNoise, name, "a noise of 0 or more, and of at most 1 for classes");
    boolean isCondition =
        condition >= 1
            && Double.isFinite(condition)
            && (condition == 1 || !(name.equals("matrix") || name.equals("sparse-hinge")));
    require(isCondition, name, "a condition of 1 or more, and of 1 for sparse rows");
    boolean isShare = outliers >= 0 && outliers < 1;
    boolean suitsOutliers =
        isShare && (outliers == 0 || !(hasClasses(name) || name.equals("poisson")));
    require(
        suitsOutliers,
        name,
        "a share of outliers from 0 to below 1, and none for classes or counts");
    require(noise == 0 || !name.equals("poisson"), name, "no noise but its own");
    boolean sized = name.matches("sparse-l.*|simplex|matrix");
    require(
        sized
            ? size >= 1 && size <= columns * (name.equals("matrix") ? 5.0 / 6 : 1)
            : name.equals("multiclass") ? size >= 2 && size <= 1000 : size == 0,
        name,
        sized
            ? "a size from 1 to its number of columns, or to five sixths of it for a matrix"
            : name.equals("multiclass") ? "from 2 to 1000 classes for its size" : "no size");
    require(
        !name.equals("regression") || (rows >= columns && columns <= 2100),
        name,
        "at most 2100 columns, and at least as many rows, to make them orthogonal");
    require(
        !name.equals("blind-deconvolution") || columns % 2 == 0, name, "an even number of columns");
  }

  private static void require(boolean holds, String name, String need) {
    if (!holds) {
      throw new InvalidSettingsException("The design " + name + " needs " + need + ".");
    }
  }

  private static boolean hasClasses(String name) {
    return name.matches(".*logistic|classification|multiclass|sparse-hinge");
  }

  public static List<String> names() {
    return Lists.map(CATALOGUE, SyntheticDesign::name);
  }

  public static SyntheticDesign named(String name) {
    return Spec.parse(name)
        .lookUp(
            "design",
            CATALOGUE.stream()
                .collect(
                    Collectors.toMap(
                        SyntheticDesign::name,
                        design -> design,
                        (one, other) -> one,
                        LinkedHashMap::new)));
  }

  public SyntheticDesign withShape(long otherRows, int otherColumns) {
    return new SyntheticDesign(
        name, otherRows, otherColumns, noise, condition, outliers, size, seed);
  }

  public SyntheticDesign withNoise(double otherNoise, double otherCondition) {
    return new SyntheticDesign(
        name, rows, columns, otherNoise, otherCondition, outliers, size, seed);
  }

  public SyntheticDesign withSeed(long other) {
    return new SyntheticDesign(name, rows, columns, noise, condition, outliers, size, other);
  }

  public boolean isMatrix() {
    return name.equals("matrix");
  }

  /**
   * The ids of a matrix's rows, which come before those of its columns; the paper has 2000 for
   * 2400.
   */
  public int rowIds() {
    return isMatrix() ? columns * 5 / 6 : 0;
  }

  /** The features of a row. */
  public int width() {
    return rowIds() + columns;
  }

  public List<String> terms() {
    return isMatrix()
        ? Lists.generate(width(), j -> j < rowIds() ? "row=" + j : "column=" + (j - rowIds()))
        : new NumberedNames("x", 1, columns);
  }

  /** The paper's objective and steps, for all that the given settings leave open. */
  public FitSettings settings(FitSettings given) {
    FitSettings settings =
        Settings.fill(Settings.fill(given, Setting.INTERCEPT, false), Setting.STANDARDIZE, false);
    String loss =
        switch (name) {
          case "sparse-linear", "ball-linear", "regression" -> "squared";
          case "sparse-logistic", "ball-logistic", "classification" -> "logistic";
          case "multiclass" -> "multiclass-hinge";
          case "sparse-hinge" -> "hinge";
          case "poisson" -> "poisson";
          default -> "absolute";
        };
    settings = Settings.fill(settings, Setting.LOSS, loss);
    String problem =
        isMatrix()
            ? "matrix:" + size
            : name.equals("blind-deconvolution")
                ? name + ":" + columns / 2
                : name.endsWith("phase-retrieval") ? "phase-retrieval" : "linear";
    settings = Settings.fill(settings, Setting.PROBLEM, problem);
    ProblemKind kind = ProblemKind.parse(settings.get(Setting.PROBLEM));
    boolean hasIds = isMatrix() && kind.has(ProblemKind.Trait.IDS);
    settings = hasIds ? settings.with(Setting.PROBLEM, kind.withRowIds(rowIds())) : settings;
    String set =
        name.startsWith("sparse-l")
            ? "sparse:" + size
            : name.startsWith("ball") ? "l2-ball:1" : name.equals("simplex") ? name : "";
    return set.isEmpty()
        ? settings
        : Settings.fill(settings, Setting.CONSTRAINTS, new String[] {set});
  }

  /** The thesis's minibatches are 5% or 20% of the rows, and the other papers' one row. */
  public int batchSize() {
    double usual =
        name.endsWith("-linear") ? rows / 20.0 : name.endsWith("-logistic") ? rows / 5.0 : 1;
    return (int) Vec.clip(usual, 1, Integer.MAX_VALUE);
  }

  boolean hasClasses() {
    return hasClasses(name);
  }
}
