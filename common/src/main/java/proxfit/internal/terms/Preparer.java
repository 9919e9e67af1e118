package proxfit.internal.table;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.UnusableDataException;
import proxfit.internal.data.Block;
import proxfit.internal.io.Table;
import proxfit.internal.io.Text;
import proxfit.internal.pass.Problem;
import proxfit.internal.predictor.ProblemKind;

/** Decides, from one scan, how each column is to be encoded. */
public final class Preparer {
  private final Scan scan;
  private final ColumnRequest request;
  private final ColumnRoles roles;
  private final List<Profile.Subject> subjects;
  private final List<String> notes;

  /**
   * The decisions, and the counts behind them.
   *
   * @param rows all rows read, dropped and held-out ones included
   */
  public record Prepared(
      Preparation preparation,
      CachedColumns columns,
      long rows,
      long dropped,
      long heldOut,
      long filledCells,
      List<String> notes,
      @Nullable FoldColumn folds) {
    /** The rows to fit. */
    public JavaRDD<Block> blocks() {
      return columns.blocks(preparation, folds);
    }
  }

  /** Checks the request against the schema, and reads no rows. */
  public Preparer(Table table, ColumnRequest request) {

    this.request = request;
    roles = new ColumnRoles(table, request);
    scan = new Scan(table, roles.subjects);
    subjects = scan.subjects;
    notes = new ArrayList<>(roles.notes);
  }

  /** The caller closes the result's columns. */
  public Prepared prepare(Holdout holdout) {
    CachedColumns columns = new CachedColumns(scan, holdout);
    boolean prepared = false;
    try {
      Prepared result = prepare(columns);
      prepared = true;
      return result;
    } finally {
      if (!prepared) {
        columns.close();
      }
    }
  }

  private Prepared prepare(CachedColumns columns) {
    Profile profile = Profile.scan(columns.marked, subjects, request.missing());
    requireRows(profile);
    int first = subjects.size() - roles.features.size();
    int numericRoles = first - (request.fold() == null ? 0 : 1);
    for (int c = 1; c < numericRoles; c++) {
      Suspicions.requireNumbers(subjects.get(c).cells(), profile.columns.get(c));
    }
    List<Feature> encoded = features(profile, first);
    Preparation preparation =
        new Preparation(
            Target.of(subjects.get(0).cells(), profile.columns.get(0), request.objective().loss()),
            encoded,
            request.weight() == null ? null : subjects.get(1).cells().name(),
            request.offset() == null ? null : subjects.get(numericRoles - 1).cells().name(),
            request.missing(),
            request.missingWords());
    requireDistinctTerms(preparation);
    FoldColumn folds =
        request.fold() == null
            ? null
            : FoldColumn.of(subjects.get(numericRoles).cells(), profile.columns.get(numericRoles));
    if (folds != null) {
      notes.add("The folds are " + Text.list(folds.levels()) + ".");
      Suspicions.aboutLookAlikes(folds.cells(), folds.levels()).ifPresent(notes::add);
    }
    return new Prepared(
        preparation,
        columns,
        profile.rows,
        profile.dropped,
        profile.heldOut,
        profile.filledCells,
        notes,
        folds);
  }

  private void requireRows(Profile profile) {
    if (profile.rows == 0) {
      throw new UnusableDataException("The table has no rows.");
    }
    for (int c = 0; c < subjects.size(); c++) {
      if (profile.columns.get(c).missing == profile.rows) {
        throw new UnusableDataException(
            "The column %s has no value in any of its %s"
                    .formatted(
                        subjects.get(c).cells().quotedName(), Text.count(profile.rows, "row"))
                + (subjects.get(c).essential() ? "." : "; leave it out with --exclude."));
      }
    }
    if (request.missing() == Missing.ERROR) {
      profile.requireComplete(
          subjects,
          column ->
              "give --missing drop or --missing mean"
                  + Suspicions.aboutMissingWord(column).map(offer -> ", or, " + offer).orElse(""));
    }
    for (int c = 0; c < subjects.size(); c++) {
      String name = subjects.get(c).cells().quotedName();
      Suspicions.aboutMissingWord(profile.columns.get(c))
          .ifPresent(
              offer ->
                  notes.add("Warning: the column " + name + " has missing cells; " + offer + "."));
    }
    if (profile.rows == profile.dropped + profile.heldOut) {
      throw new UnusableDataException(
          "No row is left to fit: %s have missing values and %s are held out."
              .formatted(profile.dropped, profile.heldOut));
    }
  }

  /** The features are the subjects from the first on. */
  private List<Feature> features(Profile profile, int first) {
    boolean ordered = request.objective().constraints().isOrdered();
    FeatureChoice choice = new FeatureChoice(roles, request, notes);
    List<Feature> encoded = new ArrayList<>();
    for (int f = 0; f < roles.features.size(); f++) {
      // Without an intercept, the first text column needs a term for every level.
      boolean needsReference =
          !request.objective().has(ProblemKind.Trait.IDS)
              && (request.objective().intercept()
                  || encoded.stream().anyMatch(Feature.Categorical.class::isInstance));
      encoded.add(
          choice.of(
              roles.features.get(f),
              subjects.get(first + f).cells(),
              profile.columns.get(first + f),
              needsReference,
              ordered));
    }
    if (ordered
        && encoded.size() > 1
        && encoded.stream().anyMatch(Feature.Categorical.class::isInstance)) {
      notes.add(
          "Warning: monotone is one order through the terms of all columns: %s."
              .formatted(Text.list(encoded.stream().map(Feature::column).toList())));
    }
    long width = encoded.stream().mapToLong(Feature::width).sum();
    if (width >= Problem.MAX_UNKNOWNS) {
      throw new UnusableDataException(
          "The columns make %s, but the limit is %s."
              .formatted(
                  Text.count(width, "term"), Text.count(Problem.MAX_UNKNOWNS, "coefficient")));
    }
    return encoded;
  }

  private static void requireDistinctTerms(Preparation preparation) {
    Set<String> seen = new HashSet<>(Set.of(FitResult.INTERCEPT));
    for (Feature feature : preparation.features()) {
      for (int index = 0;
          index
              < Math.min(
                  feature.width(),
                  feature instanceof Feature.Categorical ? ColumnRoles.MAX_LEVELS : 10_000);
          index++) {
        if (!seen.add(feature.term(index))) {
          throw new UnusableDataException(
              "Two terms would be named %s; rename the column %s."
                  .formatted(Text.quote(feature.term(index)), Text.quote(feature.column())));
        }
      }
    }
  }
}
