package proxfit.internal.terms;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.columns.Cells;
import proxfit.internal.columns.ColumnNames;
import proxfit.internal.columns.Schema;
import proxfit.internal.columns.Subject;
import proxfit.internal.columns.Wording;
import proxfit.internal.loss.Loss;
import proxfit.internal.predictor.ProblemKind;
import proxfit.internal.text.Text;

/**
 * Which column is the label, the weight or a feature, as far as the request and the schema tell.
 */
final class ColumnRoles {
  private static final int DEFAULT_BUCKETS = 1 << 16;
  private static final int MAX_BUCKETS = 1 << 24;

  private final Schema schema;
  private final ColumnRequest request;
  private final ColumnNames names;

  /** The label, any weight, offset and fold, and then the features. */
  final List<Subject> subjects = new ArrayList<>();

  final Set<Integer> categorical;
  final Map<Integer, Integer> buckets = new HashMap<>();
  final List<Integer> features;
  final List<String> notes = new ArrayList<>();

  /** Checks the request against the schema, and reads no rows. */
  ColumnRoles(Schema schema, ColumnRequest request) {
    boolean unlabelled = request.objective().has(ProblemKind.Trait.UNLABELLED);
    if (unlabelled && request.label() != null) {
      throw new InvalidSettingsException(
          "The problem %s has no label; leave --label out."
              .formatted(request.objective().kind().spec().text()));
    }
    this.schema = schema;
    this.request = request;
    names = new ColumnNames(schema.names());
    if (!unlabelled && request.label() == null) {
      throw new InvalidSettingsException(
          "--label is missing; it names one of the columns %s."
              .formatted(Text.list(schema.names())));
    }
    Set<Integer> roles = new LinkedHashSet<>();
    String label = Objects.requireNonNullElse(request.label(), ColumnRequest.NO_LABEL);
    addRole(label, Wording.Option.LABEL, roleOfLabel(label), roles);
    addRole(request.weight(), Wording.Option.WEIGHT, Subject.Role.AMOUNT, roles);
    addRole(request.offset(), Wording.Option.OFFSET, Subject.Role.AMOUNT, roles);
    addRole(request.fold(), Wording.Option.FOLD, Subject.Role.FOLD, roles);
    categorical =
        names
            .givenAll(request.categorical(), option(Wording.Option.CATEGORICAL))
            .boxed()
            .collect(Collectors.toSet());
    request.hashed().forEach(this::addHashed);
    features = chooseFeatures(roles);
    if (request.objective().has(ProblemKind.Trait.IDS)) {
      if (features.size() != 2
          || !buckets.isEmpty()
          || features.stream().anyMatch(j -> cells(j).holdsVectors())) {
        throw new InvalidSettingsException(
            "A matrix needs two features, the ids of an entry's row and column, but has "
                + Text.list(features.stream().map(j -> cells(j).name()).toList())
                + "; name them with "
                + option(Wording.Option.FEATURES)
                + ".");
      }
      categorical.addAll(features);
    }
    for (int j : features) {
      Subject.Role role =
          buckets.containsKey(j)
              ? Subject.Role.CODE
              : categorical.contains(j) ? Subject.Role.CATEGORY : Subject.Role.UNDECIDED;
      subjects.add(new Subject(cells(j), role));
    }
  }

  private String option(Wording.Option option) {
    return schema.wording().of(option);
  }

  private Subject.Role roleOfLabel(String name) {
    boolean text = cells(names.given(name, option(Wording.Option.LABEL))).mayHoldWords();
    return text || request.loss().filter(Loss::isClassification).isPresent()
        ? Subject.Role.CLASSES
        : request.loss().isPresent() ? Subject.Role.AMOUNT : Subject.Role.NUMBER_OR_PAIR;
  }

  private Cells cells(int position) {
    return new Cells(schema, position, request.missingWords());
  }

  private void addRole(
      @Nullable String name, Wording.Option given, Subject.Role role, Set<Integer> roles) {
    if (name == null) {
      return;
    }
    String option = option(given);
    Cells cells = cells(names.given(name, option));
    if (!roles.add(names.given(name, option)) || cells.holdsVectors()) {
      throw new InvalidSettingsException(
          "%s needs a column of its own with one value in each row, which %s is not."
              .formatted(option, Text.quote(name)));
    }
    cells.requireClearNumbers();
    subjects.add(new Subject(cells, role));
  }

  private void addHashed(String text) {
    Matcher sized = Pattern.compile("(.*):(\\d{1,9})").matcher(text);
    boolean hasSize = names.find(text).isEmpty() && sized.matches();
    int count = hasSize ? Integer.parseInt(sized.group(2)) : DEFAULT_BUCKETS;
    if (count < 2 || count > MAX_BUCKETS) {
      throw new InvalidSettingsException(
          option(Wording.Option.HASH)
              + " takes from 2 to "
              + Text.count(MAX_BUCKETS, "bucket")
              + ", not "
              + count
              + ".");
    }
    names
        .givenAll(List.of(hasSize ? sized.group(1) : text), option(Wording.Option.HASH))
        .forEach(j -> buckets.put(j, count));
  }

  private List<Integer> chooseFeatures(Set<Integer> roles) {
    List<String> fields = schema.names();
    Set<Integer> excluded =
        names.givenAll(request.excluded(), "--exclude").boxed().collect(Collectors.toSet());
    List<Integer> chosen = new ArrayList<>();
    boolean all = request.features().isEmpty();
    for (int j :
        (all
                ? IntStream.range(0, fields.size()).filter(j -> !roles.contains(j))
                : names.givenAll(request.features(), option(Wording.Option.FEATURES)).distinct())
            .toArray()) {
      if (j == roles.iterator().next()) {
        throw new InvalidSettingsException(
            "The label " + Text.quote(fields.get(j)) + " cannot be a feature too.");
      }
      if (excluded.contains(j)) {
        continue;
      }
      boolean asked = !all || categorical.contains(j) || buckets.containsKey(j);
      Suspicions.reasonToLeaveOut(schema, j)
          .filter(reason -> !asked)
          .ifPresentOrElse(
              reason ->
                  notes.add(
                      "Column %s %s and is left out; --features can name it as %s."
                          .formatted(j + 1, reason, Text.quote(fields.get(j)))),
              () -> chosen.add(j));
    }
    if (chosen.isEmpty()) {
      throw new UnusableDataException(
          "No column is left as a feature among %s.".formatted(Text.list(schema.names())));
    }
    return chosen;
  }
}
