package proxfit.internal.design.terms;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The terms that a request asks for, by a formula or by columns, and what it says about their
 * columns.
 */
final class FeatureRoles {
  private static final int DEFAULT_BUCKETS = 1 << 16;
  private static final int MAX_BUCKETS = 1 << 24;

  final Formula.Expanded model;

  /** What a dot, or the lack of a formula, stands for. */
  final List<String> columns;

  final List<String> notes = new ArrayList<>();

  /** By column. */
  final Map<String, Integer> buckets = new HashMap<>();

  final Map<String, String> references = new HashMap<>();
  final Map<String, List<String>> orders = new HashMap<>();
  private final Set<String> categorical = new HashSet<>();
  private final Schema schema;
  private final ColumnRequest request;
  private final ColumnNames names;

  /** The taken columns have another use, and the levels under the label's name are no feature's. */
  FeatureRoles(
      Schema schema, ColumnRequest request, Set<String> taken, Optional<String> orderedLabel) {
    this.schema = schema;
    this.request = request;
    names = new ColumnNames(schema.names());
    named(request.columns().categorical(), option(Wording.Option.CATEGORICAL))
        .forEach(categorical::add);
    request.columns().hashed().forEach(this::addHashed);
    Optional<Formula> formula = request.plan().formula();
    boolean listsAll = formula.map(own -> own.alone().usesDot()).orElse(true);
    if (!listsAll
        && !(request.columns().features().isEmpty() && request.columns().excluded().isEmpty())) {
      throw Faults.invalid(
          "The formula names the features; %s only chooses what a dot in it stands for.",
          request.columns().features().isEmpty() ? "--exclude" : option(Wording.Option.FEATURES));
    }
    columns = listsAll ? chooseColumns(taken) : List.of();
    List<Variable> plain = Lists.map(columns, Variable::ofColumn);
    Function<Formula, Formula.Expanded> expand =
        own -> own.on(name -> names.find(name).map(this::nameAt), schema.names(), columns);
    model = formula.map(expand).orElseGet(() -> Formula.Expanded.of(plain));
    if (model.terms().isEmpty()
        && (model.usesDot()
            || !model.intercept()
            || !request.objective().intercept()
            || !request.objective().isLinear())) {
      throw Faults.unusable("No column is left as a feature among %s.", Text.list(schema.names()));
    }
    BiConsumer<String, String> refer =
        (name, level) ->
            references.put(
                name.equals(ColumnPlan.ALL) ? name : category(name, Wording.Option.REFERENCE),
                level);
    request.plan().references().forEach(refer);
    request.plan().levels().entrySet().stream()
        .filter(own -> !orderedLabel.equals(Optional.of(own.getKey())))
        .forEach(own -> orders.put(category(own.getKey(), Wording.Option.LEVELS), own.getValue()));
    refuseStrayImages();
    if (request.objective().has(ProblemKind.Trait.IDS)) {
      takeAsIds();
    }
  }

  private boolean takesImages() {
    return request.objective().has(ProblemKind.Trait.IMAGES);
  }

  private boolean holdsImages(int position) {
    return schema.fields().get(position).kind() == Schema.Kind.IMAGES;
  }

  private boolean hasImages() {
    return IntStream.range(0, schema.fields().size()).anyMatch(this::holdsImages);
  }

  private void refuseStrayImages() {
    Predicate<String> isStray =
        column -> !takesImages() && names.find(column).filter(this::holdsImages).isPresent();
    Consumer<String> refuse =
        column -> {
          throw Faults.unusable(
              "The column %s holds binary, which only the problems resnet18 and vgg16 take, as"
                  + " images; %s.",
              Text.quote(column), schema.wording().leaveOut());
        };
    parts().map(Variable::column).filter(isStray).findFirst().ifPresent(refuse);
  }

  private String option(Wording.Option option) {
    return schema.wording().of(option);
  }

  private String nameAt(int position) {
    return schema.fields().get(position).name();
  }

  private Stream<String> named(List<String> lists, String option) {
    return names.givenAll(lists, option).mapToObj(this::nameAt);
  }

  private Stream<Variable> parts() {
    return model.terms().stream().flatMap(term -> term.parts().stream());
  }

  /** To speak of a column's levels makes it a category. */
  private String category(String name, Wording.Option option) {
    Stream<Variable> ids =
        parts().filter(part -> !part.kind().isBasis() && !buckets.containsKey(part.column()));
    List<String> columns = ids.map(Variable::column).distinct().toList();
    String column = columns.get(new ColumnNames(columns).given(name, option(option)));
    if (parts()
        .noneMatch(part -> part.column().equals(column) && part.kind() == Variable.Kind.CATEGORY)) {
      categorical.add(column);
    }
    return column;
  }

  private void takeAsIds() {
    List<String> columns = parts().map(Variable::column).toList();
    if (model.terms().size() != 2
        || columns.size() != 2
        || !buckets.isEmpty()
        || columns.stream()
            .flatMap(column -> names.find(column).stream())
            .anyMatch(j -> schema.fields().get(j).kind() == Schema.Kind.VECTORS)) {
      throw Faults.invalid(
          "A matrix needs two features, the ids of an entry's row and column, but has %s; name them"
              + " with %s.",
          Text.list(columns), option(Wording.Option.FEATURES));
    }
    categorical.addAll(columns);
  }

  private void addHashed(String text) {
    Matcher sized = Pattern.compile("(.*):(\\d{1,9})").matcher(text);
    boolean hasSize = names.find(text).isEmpty() && sized.matches();
    int count = hasSize ? Integer.parseInt(sized.group(2)) : DEFAULT_BUCKETS;
    if (count < 2 || count > MAX_BUCKETS) {
      String range =
          option(Wording.Option.HASH) + " takes from 2 to " + Text.count(MAX_BUCKETS, "bucket");
      throw new InvalidSettingsException(range + ", not " + count + ".");
    }
    named(List.of(hasSize ? sized.group(1) : text), option(Wording.Option.HASH))
        .forEach(column -> buckets.put(column, count));
  }

  private List<String> chooseColumns(Set<String> taken) {
    Set<String> excluded =
        named(request.columns().excluded(), "--exclude").collect(Collectors.toSet());
    List<String> chosen = new ArrayList<>();
    boolean all = request.columns().features().isEmpty();
    boolean onlyImages = takesImages() && hasImages();
    for (int j :
        (all
                ? IntStream.range(0, schema.fields().size())
                    .filter(j -> !taken.contains(nameAt(j)) && (!onlyImages || holdsImages(j)))
                : names
                    .givenAll(request.columns().features(), option(Wording.Option.FEATURES))
                    .distinct())
            .toArray()) {
      String name = nameAt(j);
      boolean asked = !all || categorical.contains(name) || buckets.containsKey(name);
      if (!excluded.contains(name)) {
        Optional<String> leftOut = Suspicions.reasonToLeaveOut(schema, j).filter(reason -> !asked);
        leftOut.ifPresentOrElse(
            reason ->
                notes.add(
                    "Column %s %s and is left out; --features can name it as %s."
                        .formatted(j + 1, reason, Text.quote(name))),
            () -> chosen.add(name));
      }
    }
    return chosen;
  }

  void requireWithout(Variable label) {
    Stream<Variable> absorbed = model.absorbed().stream().flatMap(List::stream);
    if (Stream.concat(parts(), absorbed).anyMatch(part -> part.column().equals(label.column()))) {
      throw new InvalidSettingsException(
          "The label " + Text.quote(label.name()) + " cannot be a feature too.");
    }
  }

  Role roleOf(Variable variable) {
    return variable.kind().isBasis()
        ? Role.SPREAD
        : buckets.containsKey(variable.column())
            ? Role.CODE
            : variable.kind() == Variable.Kind.CATEGORY || categorical.contains(variable.column())
                ? Role.CATEGORY
                : Role.UNDECIDED;
  }
}
