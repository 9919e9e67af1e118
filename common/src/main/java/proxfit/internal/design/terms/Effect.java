package proxfit.internal.design.terms;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.math.kernel.Symmetric;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.set.Contrast;
import proxfit.internal.objective.set.OrderedEffect;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Spec;

/** One feature at its place among a model's terms. */
public record Effect(
    Feature feature, int start, boolean isRandom, int correlation, List<Derived> derived)
    implements TermGroup {
  @Override
  public String name() {
    return feature.name();
  }

  @Override
  public int width() {
    return feature.width();
  }

  @Override
  public int order() {
    return feature.parts().size();
  }

  private Optional<Derived> derivedOf(Feature part) {
    return derived.stream().filter(own -> own.name().equals(part.column())).findFirst();
  }

  private static boolean same(String one, String other) {
    return Spec.covers(other, one);
  }

  private static boolean isNamed(Feature part, String name) {
    return same(part.name(), name) || same(part.column(), name);
  }

  @Override
  public boolean involves(String name) {
    return feature.parts().stream()
        .anyMatch(
            part ->
                isNamed(part, name)
                    || derivedOf(part).stream()
                        .flatMap(own -> own.columns().stream())
                        .anyMatch(column -> same(column, name)));
  }

  /**
   * Whether a shape of this name is one of that part. A transform that rises keeps an order, but no
   * bend.
   */
  private boolean follows(Feature part, String name, boolean bends) {
    return isNamed(part, name)
        || (!bends
            && derivedOf(part)
                .flatMap(own -> Calculation.risesWith(own.name()))
                .filter(column -> same(column, name))
                .isPresent());
  }

  @Override
  public List<OrderedEffect> along(String name, boolean bends) {
    List<Feature> parts = feature.parts();
    for (int p = 0; p < parts.size(); p++) {
      Feature own = parts.get(p);
      // Levels and bins are never negative, so they keep the shape.
      if (follows(own, name, bends)
          && parts.stream()
              .allMatch(
                  part ->
                      part.equals(own)
                          || part instanceof Feature.Categorical
                          || part instanceof Bins)) {
        return courses(p);
      }
    }
    return List.of();
  }

  @Override
  public List<Penalised> penalties() {
    if (isRandom) {
      Stream<Contrast> singles =
          Arrays.stream(terms()).mapToObj(j -> new Contrast(new int[] {j}, new double[] {1}));
      return List.of(new Penalised(singles.toList(), () -> Vec.filled(width(), 1)));
    }
    return IntStream.range(0, order())
        .filter(p -> feature.parts().get(p) instanceof Spline)
        .mapToObj(
            p ->
                new Penalised(
                    courses(p).stream().flatMap(own -> own.bends().stream()).toList(),
                    () -> spectrum(p)))
        .toList();
  }

  /** A margin's penalty is its own times an identity, so each term takes one of its eigenvalues. */
  private double[] spectrum(int part) {
    int size = feature.parts().get(part).width();
    double[][] penalty = new double[size][size];
    for (Contrast bend : courseOf(feature.parts().get(part)).orElseThrow().bends()) {
      double[] row = Vec.scatter(bend.weights(), bend.columns(), new double[size]);
      Arrays.stream(bend.columns()).forEach(i -> Vec.axpy(row[i], row, penalty[i]));
    }
    double[] values = Symmetric.eigenvalues(penalty);
    // That of the straight line, which rounding has moved.
    values[size - 1] = 0;
    int stride = stride(part);
    return Vec.generate(width(), term -> values[term / stride % size]);
  }

  private int stride(int part) {
    return Feature.Interaction.of(feature.parts().subList(0, part)).width();
  }

  @Override
  public OptionalInt referencePlace() {
    return feature instanceof Feature.Categorical levels && levels.reference() != null
        ? OptionalInt.of(levels.referencePlace())
        : OptionalInt.empty();
  }

  @Override
  public int[] levels(boolean inOrder) {
    if (feature instanceof Feature.Categorical levels && !inOrder) {
      return IntStream.range(0, levels.ordered().size())
          .map(levels::termAt)
          .map(term -> term < 0 ? -1 : start + term)
          .toArray();
    }
    return width() > 0 && (feature instanceof Feature.Categorical || feature instanceof Bins)
        ? courses(0).get(0).terms()
        : new int[0];
  }

  @Override
  public boolean isOrderedAs(List<String> columns) {
    return feature instanceof Bins
        || (feature instanceof Feature.Categorical
            && columns.stream().anyMatch(name -> isNamed(feature, name)));
  }

  @Override
  public boolean hasLevels() {
    return feature.parts().stream().anyMatch(BatchEncoder::hasLevels);
  }

  /** Of each spline's terms, only the straight line is free. */
  @Override
  public int penaltyRank() {
    return isRandom
        ? width()
        : width()
            - feature.parts().stream()
                .mapToInt(part -> part instanceof Spline ? 1 : part.width())
                .reduce(1, (one, other) -> one * other);
  }

  /** Along one part, at each term of the others. */
  private List<OrderedEffect> courses(int part) {
    Feature own = feature.parts().get(part);
    int stride = stride(part);
    Function<OrderedEffect, Stream<OrderedEffect>> copies =
        course ->
            IntStream.range(0, width())
                .filter(first -> first / stride % own.width() == 0)
                .mapToObj(
                    first ->
                        new OrderedEffect(
                            Arrays.stream(course.terms())
                                .map(term -> term < 0 ? -1 : start + first + term * stride)
                                .toArray(),
                            course.places()));
    return courseOf(own).stream().flatMap(copies).toList();
  }

  private static Optional<OrderedEffect> courseOf(Feature part) {
    if (part instanceof Feature.Categorical levels) {
      List<String> all = levels.ordered();
      int[] places =
          Vec.indicesWhere(
              all.size(),
              k ->
                  !all.get(k).equals(levels.pool())
                      && !all.get(k).equals(Feature.Categorical.GAPS));
      double[] numbers = Vec.generate(places.length, k -> Decimal.PLAIN.parse(all.get(places[k])));
      boolean measured =
          IntStream.range(1, numbers.length).allMatch(k -> numbers[k] > numbers[k - 1]);
      return Optional.of(
          new OrderedEffect(
              Arrays.stream(places).map(levels::termAt).toArray(),
              measured ? numbers : Vec.generate(places.length, k -> k)));
    }
    double[] places =
        part instanceof Spline spline
            ? spline.places()
            : part instanceof Bins bins ? bins.centers() : new double[] {0, 1};
    int[] last = IntStream.range(part.width() - places.length, part.width()).toArray();
    Predicate<OrderedEffect> isOrdered =
        course ->
            part instanceof Feature.OfNumber && !(part instanceof Polynomial && part.width() > 1);
    return Optional.of(new OrderedEffect(last, places)).filter(isOrdered);
  }
}
