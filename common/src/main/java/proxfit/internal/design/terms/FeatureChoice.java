package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Decides how one column becomes terms, from what a scan saw in it. */
record FeatureChoice(
    FeatureRoles roles, ColumnRequest request, Notes notes, List<Feature> earlier) {
  /** The parts of any model that the fit stays near are kept. */
  FeatureChoice(FeatureRoles roles, ColumnRequest request, Notes notes) {
    this(
        roles,
        request,
        notes,
        request.objective().constraints().of(Rules.NEAR).stream()
            .flatMap(text -> Rules.findings(text, Rules.Earlier.class).stream())
            .flatMap(
                own ->
                    Arrays.stream(new ObjectMapper().convertValue(own.features(), Feature[].class)))
            .flatMap(own -> own.parts().stream())
            .toList());
  }

  /** In an interaction a part may have lost its reference, so the narrowest counts. */
  private <T extends Feature> Optional<T> earlier(Class<T> kind, String name) {
    return earlier.stream()
        .filter(part -> kind.isInstance(part) && part.name().equals(name))
        .map(kind::cast)
        .min(Comparator.comparingInt(Feature::width));
  }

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
      cells.requireClearNumbers();
      Suspicions.requireNumbers(cells, column);
      return earlier(Feature.OfNumber.class, variable.name())
          .<Feature>map(own -> own instanceof Bins bins ? bins.withReference(true) : own)
          .orElseGet(() -> basis(variable, cells, column));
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
    Optional<Bins> banded = earlier(Bins.class, cells.name());
    if (banded.isPresent()) {
      return banded.get().withReference(true);
    }
    Feature.Categorical levels =
        new LevelChoice(variable, cells, roles, request, notes)
            .of(
                column.rowsByLevel(),
                random ? 0 : request.plan().leastRows(),
                earlier(Feature.Categorical.class, cells.name()));
    boolean hasSteps =
        request.objective().constraints().steppedColumns().stream()
            .anyMatch(name -> Spec.covers(name, cells.name()));
    return Bins.ofLevels(levels)
        .filter(bins -> hasSteps && !random)
        .orElse(
            request.columns().missing() == Missing.LEVEL && column.missingWeight > 0
                ? levels.withLevelForGaps()
                : levels);
  }

  static UnusableDataException vectorsAlone(String column) {
    return new UnusableDataException(
        "The column %s holds vectors, which enter a formula only by themselves."
            .formatted(Text.quote(column)));
  }

  private static Feature basis(Variable variable, Cells cells, ColumnProfile column) {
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
      case CUT -> Bins.at(variable, column.mean(0), column.spread);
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
            request.columns().missing().fills() ? width : 0, j -> column.mean(j + skipped));
    return new Feature.Sequence(cells.name(), width, cells.hasFileIndices() ? skipped : -1, means);
  }
}
