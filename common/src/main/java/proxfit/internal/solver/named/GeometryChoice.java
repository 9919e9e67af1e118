package proxfit.internal.solver.named;

import static proxfit.internal.objective.Settings.refuseIf;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.predictor.ProblemKind.Trait;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.text.Spec;

/**
 * How a named method measures a step.
 *
 * @param power of the p-norm
 * @param matrix the user's Mahalanobis matrix; empty if the rows are to give one
 */
public record GeometryChoice(Kind kind, double power, double[][] matrix, Spec spec) {
  /** What the p-norm's step can handle. How many couplings there are depends on the columns. */
  public static final String P_NORM_NEEDS =
      "no constraints but bounds and one ball, simplex or linear constraint";

  /** The same for a full matrix. */
  public static final String MAHALANOBIS_NEEDS =
      "convex constraints and at most 2100 coefficients, or 200 factors of ids";

  /** The geometries. */
  public enum Kind {
    EUCLIDEAN,
    ADAGRAD,
    KL,
    P_NORM,
    MAHALANOBIS
  }

  static GeometryChoice of(String text, Objective objective) {
    Spec spec = Spec.parse(text);
    Map<String, Kind> forms = new LinkedHashMap<>();
    String matrixForm = spec.argument().isEmpty() ? "mahalanobis" : "mahalanobis:MATRIX";
    for (String form : List.of("euclidean", "adagrad", "kl", "p-norm:P", matrixForm)) {
      forms.put(form, Settings.choice(Kind.class, Spec.parse(form).name()));
    }
    Kind kind = spec.lookUp("geometry", forms);
    boolean hasPower = kind == Kind.P_NORM;
    double power =
        hasPower ? spec.number("a power above 1 and at most 2", p -> p > 1 && p <= 2) : 2;
    boolean given = kind == Kind.MAHALANOBIS && !spec.argument().isEmpty();
    Constraints sets = objective.constraints();
    refuseIf(
        kind == Kind.KL && (!sets.isSimplex() || objective.tail().isPresent()),
        "The geometry kl needs the constraint simplex, and no other, on a mean loss.");
    refuseIf(kind != Kind.EUCLIDEAN && sets.boundsRank(), "rank:R needs the geometry euclidean.");
    refuseIf(
        kind == Kind.MAHALANOBIS && !given && !objective.has(Trait.COLUMNWISE),
        "The problem %s needs the matrix of mahalanobis to be given.",
        objective.kind().spec().text());
    boolean breaksNorm =
        kind == Kind.P_NORM
            && (!sets.isConvex() || sets.isOrdered() || !sets.shapedColumns().isEmpty());
    refuseIf(breaksNorm, "'%s' needs %s.", spec.text(), P_NORM_NEEDS);
    boolean breaksMatrix = kind == Kind.MAHALANOBIS && !sets.isConvex();
    refuseIf(breaksMatrix, "'%s' needs %s.", spec.text(), MAHALANOBIS_NEEDS);
    return new GeometryChoice(kind, power, given ? matrix(spec) : new double[0][], spec);
  }

  /** A diagonal "a,b,c" or rows "a,b;c,d". */
  private static double[][] matrix(Spec spec) {
    Function<String, double[]> numbers =
        row ->
            Spec.split(row, ',').stream()
                .mapToDouble(cell -> spec.number(cell, "finite numbers", Double::isFinite))
                .toArray();
    double[][] rows = Vec.rows(Spec.split(spec.argument(), ';'), numbers);
    int size = rows[0].length;
    if (rows.length > 1 && Arrays.stream(rows).anyMatch(row -> row.length != rows.length)) {
      throw spec.invalid("numbers for a diagonal, or as many rows of them between semicolons");
    }
    double[][] matrix = new double[size][];
    Arrays.setAll(
        matrix, i -> rows.length > 1 ? rows[i] : Vec.generate(size, j -> i == j ? rows[0][j] : 0));
    Cholesky factor = new Cholesky(matrix);
    if (IntStream.range(0, size)
        .anyMatch(
            i ->
                factor.isDependent(i)
                    || IntStream.range(0, i).anyMatch(j -> matrix[i][j] != matrix[j][i]))) {
      throw spec.invalid("a symmetric, positive definite matrix");
    }
    return matrix;
  }
}
