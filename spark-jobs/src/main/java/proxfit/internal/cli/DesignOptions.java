package proxfit.internal.cli;

import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.internal.fit.sweep.SyntheticDesign;

/** The options that choose one of the papers' synthetic designs. */
final class DesignOptions {
  @Option(
      names = "--design",
      paramLabel = "NAME",
      description =
          "sparse-linear, sparse-logistic, ball-linear, ball-logistic, regression, classification,"
              + " multiclass, poisson, simplex, sparse-hinge, phase-retrieval,"
              + " unit-phase-retrieval, blind-deconvolution or matrix")
  @Nullable String name;

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "by default as in the design's paper, as are the following")
  @Nullable Long rows;

  @Option(
      names = "--columns",
      paramLabel = "N",
      description = "the features, or a matrix's columns")
  @Nullable Integer columns;

  @Option(
      names = "--noise",
      paramLabel = "X",
      description = "the deviation of a number's noise, or the chance that a class is changed")
  @Nullable Double noise;

  @Option(
      names = "--condition",
      paramLabel = "X",
      description = "the ratio of the last column's scale to the first one's")
  @Nullable Double condition;

  @Option(
      names = "--outliers",
      paramLabel = "X",
      description = "the share of labels that are gross errors")
  @Nullable Double outliers;

  @Option(names = "--size", paramLabel = "N", description = "the true non-zeros, classes or rank")
  @Nullable Integer size;

  boolean isUsed() {
    return Stream.of(name, rows, columns, noise, condition, outliers, size)
        .anyMatch(Objects::nonNull);
  }

  SyntheticDesign design(long seed) {
    SyntheticDesign paper = SyntheticDesign.named(Main.required(name, "--design"));
    return new SyntheticDesign(
        paper.name(),
        rows == null ? paper.rows() : rows,
        columns == null ? paper.columns() : columns,
        noise == null ? paper.noise() : noise,
        condition == null ? paper.condition() : condition,
        outliers == null ? paper.outliers() : outliers,
        size == null ? paper.size() : size,
        seed);
  }
}
