package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.util.List;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** Decides how one column becomes terms, from what a scan saw in it. */
record FeatureChoice(FeatureRoles roles, ColumnRequest request, Notes notes) {
  /**
   * With a reference, if it is a category or bins. A random effect's rare levels are not pooled.
   */
  Feature of(Variable variable, ScannedColumn subject, ColumnProfile column, boolean random) {
    Cells cells = subject.cells();
    if (cells.holdsVectors()) {
      if (variable.kind() != Variable.Kind.PLAIN) {
        throw vectorsAlone(cells.name());
      }
      return sequence(cells, column);
    }
    if (variable.kind().isBasis()) {
      return basis(variable, cells, column);
    }
    if (subject.role() == ScannedColumn.Role.CODE) {
      return new Feature.Hashed(
          cells.name(), requireNonNull(roles.buckets.get(variable.column())), true);
    }
    if (subject.role() != ScannedColumn.Role.CATEGORY) {
      cells.requireClearNumbers();
      if (column.words == 0) {
        Suspicions.aboutCounter(cells, column)
            .filter(warning -> request.columns().features().isEmpty() && roles.model.usesDot())
            .ifPresent(notes::warn);
        return new Feature.Numeric(cells.name(), column.mean(0));
      }
      Suspicions.refuseUnlikelyCategories(cells, column);
    }
    if (column.tooManyLevels) {
      String most = Text.count(ScannedColumn.MAX_LEVELS, "level");
      throw new UnusableDataException(
          "The column %s has over %s, which is the limit; use %s for it."
              .formatted(cells.quotedName(), most, cells.wording().of(Wording.Option.HASH)));
    }
    if (column.levels.isEmpty()) {
      throw new UnusableDataException(
          "The column %s has no value in the rows to fit; %s."
              .formatted(cells.quotedName(), cells.wording().leaveOut()));
    }
    return new LevelChoice(variable, cells, roles, request, notes)
        .of(column.rowsByLevel(), random ? 0 : request.plan().leastRows());
  }

  static UnusableDataException vectorsAlone(String column) {
    return new UnusableDataException(
        "The column %s holds vectors, which enter a formula only by themselves."
            .formatted(Text.quote(column)));
  }

  private static Feature basis(Variable variable, Cells cells, ColumnProfile column) {
    cells.requireClearNumbers();
    Suspicions.requireNumbers(cells, column);
    List<Histogram.Bucket> values = column.spread.buckets();
    boolean isPolynomial = variable.kind() == Variable.Kind.POLY;
    int least =
        isPolynomial ? variable.size() + 1 : variable.kind() == Variable.Kind.SPLINE ? 3 : 2;
    if (values.size() < least) {
      throw new UnusableDataException(
          "%s needs %s different values in the rows to fit, but %s has %s."
              .formatted(variable.name(), least, cells.quotedName(), values.size()));
    }
    return switch (variable.kind()) {
      case POLY -> Polynomial.of(variable, column.mean(0), values, column.rowsPerWeight);
      case BINS -> Bins.of(variable, column.mean(0), column.spread, true);
      default -> Spline.of(variable, column.mean(0), column.spread);
    };
  }

  private Feature sequence(Cells cells, ColumnProfile column) {
    if (!cells.hasFileIndices() && column.minSize != column.maxSize) {
      throw new UnusableDataException(
          "The column %s has from %s to %s values in a row, but needs the same number in each."
              .formatted(cells.quotedName(), column.minSize, column.maxSize));
    }
    int skipped = cells.hasFileIndices() && !column.usesIndexZero ? 1 : 0;
    int width = Math.max(0, column.maxSize - skipped);
    double[] means =
        Vec.generate(
            request.columns().missing() == Missing.MEAN ? width : 0, j -> column.mean(j + skipped));
    return new Feature.Sequence(cells.name(), width, cells.hasFileIndices() ? skipped : -1, means);
  }
}
