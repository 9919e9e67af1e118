package proxfit.internal.design.terms;

import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import proxfit.FitResult;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.objective.Objective;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** What a table's rows and terms need, whether they are fitted or added to a model. */
record TableChecks(ColumnsInUse columns, Missing missing, Notes notes) {
  void requireValues(Profile profile) {
    Wording wording = columns.schema().wording();
    for (int c = 0; c < columns.subjects().size() && profile.rows > 0; c++) {
      if (profile.columns.get(c).missing == profile.rows) {
        String quoted = columns.subjects().get(c).cells().quotedName();
        boolean essential = columns.subjects().get(c).role().essential;
        throw new UnusableDataException(
            "The column %s has no value in any of its %s"
                    .formatted(quoted, Text.count(profile.rows, "row"))
                + (essential ? "." : "; " + wording.leaveOut() + "."));
      }
    }
  }

  void requireRows(Profile profile) {
    Wording wording = columns.schema().wording();
    if (profile.rows == 0) {
      throw new UnusableDataException("The table has no rows.");
    }
    if (missing == Missing.ERROR) {
      profile.requireComplete(
          columns.subjects(),
          column ->
              "give %s or %s"
                      .formatted(
                          wording.of(Wording.Option.MISSING, "drop"),
                          wording.of(Wording.Option.MISSING, "mean"))
                  + Suspicions.aboutMissingWord(column, wording)
                      .map(offer -> ", or, " + offer)
                      .orElse(""));
    }
    for (int c = 0; c < columns.subjects().size(); c++) {
      Cells cells = columns.subjects().get(c).cells();
      Consumer<String> warn =
          offer ->
              notes.warn("The column " + cells.quotedName() + " has missing cells; " + offer + ".");
      Suspicions.aboutMissingWord(profile.columns.get(c), wording).ifPresent(warn);
    }
  }

  void requireSomeToFit(Profile profile) {
    if (profile.rows == profile.dropped + profile.heldOut) {
      throw Faults.unusable(
          "No row is left to fit: %s have missing values and %s are held out.",
          profile.dropped, profile.heldOut);
    }
    if (!profile.hasWeight()) {
      throw BlockPacker.nothingToFit();
    }
  }

  static void requireTerms(Preparation preparation) {
    long width = preparation.features().stream().mapToLong(Feature::width).sum();
    if (width >= Objective.MAX_UNKNOWNS) {
      throw Faults.unusable(
          "The columns make %s%s, but the limit is %s.",
          width >= Integer.MAX_VALUE ? "over " : "",
          Text.count(width, "term"),
          Text.count(Objective.MAX_UNKNOWNS, "coefficient"));
    }
    Set<String> seen = new HashSet<>(Set.of(FitResult.INTERCEPT));
    for (Feature feature : preparation.features()) {
      for (int index = 0;
          index
              < Math.min(
                  feature.width(),
                  feature instanceof Feature.Categorical ? ScannedColumn.MAX_LEVELS : 10_000);
          index++) {
        if (!seen.add(feature.term(index))) {
          throw Faults.unusable(
              "Two terms would be named %s; rename the column %s.",
              Text.quote(feature.term(index)), Text.quote(feature.column()));
        }
      }
    }
  }
}
