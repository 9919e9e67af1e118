package proxfit.internal.table;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.data.LabelSummary;
import proxfit.internal.io.Format;
import proxfit.internal.io.Table;
import proxfit.internal.io.Text;
import proxfit.internal.predictor.ProblemKind;

/**
 * Which column is the label, the weight or a feature, as far as the request and the schema tell.
 */
final class ColumnRoles {
  /** A text column with more levels than this has to be asked for, or have many rows for each. */
  static final int IMPLICIT_LEVELS = 1000;

  /** So many different numbers and no word yet: keeping them as levels would only cost memory. */
  static final int NUMERALS_BEFORE_WORDS = 100;

  static final int MAX_LEVELS = 1_000_000;
  private static final int DEFAULT_BUCKETS = 1 << 16;
  private static final int MAX_BUCKETS = 1 << 24;

  private final Table table;
  private final ColumnRequest request;
  private final ColumnNames names;

  /** The label, any weight, offset and fold, and then the features. */
  final List<Profile.Subject> subjects = new ArrayList<>();

  final Set<Integer> categorical;
  final Map<Integer, Integer> buckets = new HashMap<>();
  final List<Integer> features;
  final List<String> notes = new ArrayList<>();

  /** Checks the request against the schema, and reads no rows. */
  ColumnRoles(Table table, ColumnRequest request) {
    boolean unlabelled = request.objective().has(ProblemKind.Trait.UNLABELLED);
    if (unlabelled && request.label() != null) {
      throw new InvalidSettingsException(
          "The problem %s has no label; leave --label out."
              .formatted(request.objective().kind().spec().text()));
    }
    this.table = table;
    this.request = request;
    names = new ColumnNames(table.schema());
    if (!unlabelled && request.label() == null && table.format() != Format.LIBSVM) {
      throw new InvalidSettingsException(
          "--label is missing; it names one of the columns %s."
              .formatted(Text.list(List.of(table.schema().fieldNames()))));
    }
    Set<Integer> roles = new LinkedHashSet<>();
    addRole(
        unlabelled ? ColumnRequest.NO_LABEL : request.label() == null ? "label" : request.label(),
        "--label",
        LabelSummary.MAX_CLASSES,
        roles);
    addRole(request.weight(), "--weight", 0, roles);
    addRole(request.offset(), "--offset", 0, roles);
    addRole(request.fold(), "--fold-column", MAX_LEVELS, roles);
    categorical =
        names.givenAll(request.categorical(), "--categorical").boxed().collect(Collectors.toSet());
    request.hashed().forEach(this::addHashed);
    features = chooseFeatures(roles);
    if (request.objective().has(ProblemKind.Trait.IDS)) {
      if (features.size() != 2
          || !buckets.isEmpty()
          || features.stream().anyMatch(j -> cells(j).holdsVectors())) {
        throw new InvalidSettingsException(
            "A matrix needs two features, the ids of an entry's row and column, but has "
                + Text.list(features.stream().map(j -> cells(j).name()).toList())
                + "; name them with --features.");
      }
      categorical.addAll(features);
    }
    for (int j : features) {
      int levels = categorical.contains(j) ? MAX_LEVELS : IMPLICIT_LEVELS;
      subjects.add(new Profile.Subject(cells(j), false, buckets.containsKey(j) ? 0 : levels));
    }
  }

  private Cells cells(int position) {
    return new Cells(table.schema(), position, request.missingWords());
  }

  private void addRole(@Nullable String name, String option, int levelLimit, Set<Integer> roles) {
    if (name == null) {
      return;
    }
    Cells cells = cells(names.given(name, option));
    if (!roles.add(names.given(name, option)) || cells.holdsVectors()) {
      throw new InvalidSettingsException(
          "%s needs a column of its own with one value in each row, which %s is not."
              .formatted(option, Text.quote(name)));
    }
    cells.requireClearNumbers();
    subjects.add(new Profile.Subject(cells, true, levelLimit));
  }

  private void addHashed(String text) {
    Matcher sized = Pattern.compile("(.*):(\\d{1,9})").matcher(text);
    boolean hasSize = names.find(text).isEmpty() && sized.matches();
    int count = hasSize ? Integer.parseInt(sized.group(2)) : DEFAULT_BUCKETS;
    if (count < 2 || count > MAX_BUCKETS) {
      throw new InvalidSettingsException(
          "--hash takes from 2 to " + Text.count(MAX_BUCKETS, "bucket") + ", not " + count + ".");
    }
    names
        .givenAll(List.of(hasSize ? sized.group(1) : text), "--hash")
        .forEach(j -> buckets.put(j, count));
  }

  private List<Integer> chooseFeatures(Set<Integer> roles) {
    StructField[] fields = table.schema().fields();
    Set<Integer> excluded =
        names.givenAll(request.excluded(), "--exclude").boxed().collect(Collectors.toSet());
    List<Integer> chosen = new ArrayList<>();
    boolean all = request.features().isEmpty();
    for (int j :
        (all
                ? IntStream.range(0, fields.length).filter(j -> !roles.contains(j))
                : names.givenAll(request.features(), "--features").distinct())
            .toArray()) {
      if (j == roles.iterator().next()) {
        throw new InvalidSettingsException(
            "The label " + Text.quote(fields[j].name()) + " cannot be a feature too.");
      }
      if (excluded.contains(j)) {
        continue;
      }
      boolean asked = !all || categorical.contains(j) || buckets.containsKey(j);
      Suspicions.reasonToLeaveOut(table.schema(), j)
          .filter(reason -> !asked)
          .ifPresentOrElse(
              reason ->
                  notes.add(
                      "Column %s %s and is left out; --features can name it as %s."
                          .formatted(j + 1, reason, Text.quote(fields[j].name()))),
              () -> chosen.add(j));
    }
    if (chosen.isEmpty()) {
      throw new UnusableDataException(
          "No column is left as a feature among %s."
              .formatted(Text.list(List.of(table.schema().fieldNames()))));
    }
    return chosen;
  }
}
