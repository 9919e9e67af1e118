package proxfit;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.special.Erf;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermNames;

/**
 * The objective and the sets, written straight from their definitions, for tests to compare with.
 */
public final class Formulas {
  private Formulas() {}

  /**
   * One loss of each form in the catalogue, but for the joint ones, which have their own oracle.
   */
  public static List<String> losses() {
    return Losses.forms().stream()
        .filter(form -> !List.of(Losses.COX, Losses.ORDINAL).contains(form))
        .flatMap(
            form ->
                form.endsWith("[:shares]")
                    ? Stream.of(form.replace("[:shares]", ""), form.replaceAll("[\\[\\]]", ""))
                    : Stream.of(form))
        .map(
            form ->
                form.replace("[:THETA]", ":2.5")
                    .replace(":T", ":0.8")
                    .replace(":D", ":0.7")
                    .replace(":P", ":1.4"))
        .toList();
  }

  public static int outputs(String loss) {
    return loss.equals("softmax") || loss.equals("multiclass-hinge") ? 3 : 1;
  }

  public static double loss(String spec, double y, double... scores) {
    String[] parts = spec.split(":", -1);
    if (spec.endsWith(":shares")) {
      return y * (loss(parts[0], 1, scores) + Math.log(Math.max(y, 1e-300)))
          + (1 - y) * (loss(parts[0], 0, scores) + Math.log(Math.max(1 - y, 1e-300)));
    }
    double c = parts.length > 1 ? Double.parseDouble(parts[1]) : 0;
    double z = scores[0];
    double r = y - z;
    return switch (parts[0]) {
      case "squared" -> r * r / 2;
      case "absolute" -> Math.abs(r);
      case "quantile" -> Math.max(c * r, (c - 1) * r);
      case "huber" -> Math.abs(r) <= c ? r * r / 2 : c * (Math.abs(r) - c / 2);
      case "logistic" -> Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))) - y * z;
      case "probit" -> -Math.log(Erf.erfc((1 - 2 * y) * z / Math.sqrt(2)) / 2);
      case "cloglog" -> y == 1 ? -Math.log(-Math.expm1(-Math.exp(z))) : Math.exp(z);
      case "negative-binomial" ->
          (y > 0 ? y * (Math.log(y) - z) : 0) - (y + c) * Math.log((y + c) / (Math.exp(z) + c));
      case "hinge" -> Math.max(0, 1 - (2 * y - 1) * z);
      case "squared-hinge" -> Math.pow(Math.max(0, 1 - (2 * y - 1) * z), 2);
      case "poisson" -> Math.exp(z) - y * z - y + (y > 0 ? y * Math.log(y) : 0);
      case "gamma" -> y * Math.exp(-z) + z - 1 - Math.log(y);
      case "tweedie" ->
          Math.pow(y, 2 - c) / ((1 - c) * (2 - c))
              - y * Math.exp((1 - c) * z) / (1 - c)
              + Math.exp((2 - c) * z) / (2 - c);
      case "softmax" ->
          Math.log(Arrays.stream(scores).map(s -> Math.exp(s - scores[(int) y])).sum());
      case "multiclass-hinge" ->
          IntStream.range(0, scores.length)
              .mapToDouble(k -> k == (int) y ? 0 : 1 + scores[k] - scores[(int) y])
              .max()
              .orElseThrow();
      default -> throw new AssertionError("Add the formula of " + spec);
    };
  }

  /** A label that the loss accepts, and that depends on the score. */
  public static double label(String loss, double score, SplittableRandom random) {
    double noisy = score + random.nextGaussian();
    return switch (Losses.parse(loss).labels()) {
      case REAL, TIMES, IGNORED -> noisy;
      case BINARY -> noisy > 0 ? 1 : 0;
      case CLASSES -> noisy < -0.5 ? 0 : noisy < 0.5 ? 1 : 2;
      case SHARES -> Math.rint(4 / (1 + Math.exp(-noisy))) / 4;
      case NON_NEGATIVE -> Math.floor(Math.exp(noisy / 2));
      case POSITIVE -> Math.exp(noisy / 2);
    };
  }

  /**
   * Sets on the columns x1 … x6: one of each form but the rank, then some intersections, joined by
   * "&".
   */
  public static List<String> sets() {
    return List.of(
        "sparse:2",
        "l2-ball:0.5",
        "l1-ball:0.7",
        "nonnegative",
        "box:-0.2,0.3",
        "simplex",
        "monotone",
        "bounds:x2=0.1,inf",
        "linear:2*x1+x2-x3<=-0.4",
        "group-sparse:2:x1,x2;x3,x4,x5",
        "l2-ball:0.3:x1,x2",
        "simplex:x1,x2&l1-ball:0.3:x4,x5",
        "monotone:x2,x1&box:0,0.1:x4,x5",
        "sparse:1:x1,x2",
        "linear:x1+x2=1",
        "simplex&box:0,0.3",
        "l1-ball:0.9&l2-ball:0.5",
        "monotone&nonnegative&l1-ball:0.7",
        "simplex&monotone&l2-ball:0.45",
        "l2-ball:0.9&linear:x1+x2=1&linear:2*x1+x2-x3<=1.2",
        "sparse:2&nonnegative",
        "sparse:3&box:-0.2,0.3");
  }

  public static boolean isFeasible(String sets, double[] w) {
    double slack = 1e-12;
    return Arrays.stream(sets.split("&", -1))
        .allMatch(
            set -> {
              Matcher some = Pattern.compile("(?!group)(.*):x(\\d),x(\\d)").matcher(set);
              if (some.matches()) {
                return isFeasible(
                    some.group(1),
                    Vec.generate(2, k -> w[Integer.parseInt(some.group(k + 2)) - 1]));
              }
              String argument = set.substring(set.indexOf(':') + 1);
              return switch (set.split(":", -1)[0]) {
                case "" -> true;
                case "sparse" ->
                    Arrays.stream(w).filter(v -> v != 0).count() <= Integer.parseInt(argument);
                case "l2-ball" ->
                    Math.sqrt(Arrays.stream(w).map(v -> v * v).sum())
                        <= Double.parseDouble(argument) + slack;
                case "l1-ball" ->
                    Arrays.stream(w).map(Math::abs).sum() <= Double.parseDouble(argument) + slack;
                case "nonnegative" -> Arrays.stream(w).allMatch(v -> v >= 0);
                case "box" ->
                    Arrays.stream(w)
                        .allMatch(
                            v ->
                                v >= Double.parseDouble(argument.split(",", -1)[0])
                                    && v <= Double.parseDouble(argument.split(",", -1)[1]));
                case "simplex" ->
                    Arrays.stream(w).allMatch(v -> v >= 0)
                        && Math.abs(Arrays.stream(w).sum() - 1) <= slack;
                case "monotone" -> IntStream.range(1, w.length).allMatch(j -> w[j - 1] <= w[j]);
                case "bounds" -> w[1] >= 0.1;
                case "linear" ->
                    argument.contains("<=")
                        ? 2 * w[0] + w[1] - w[2]
                            <= Double.parseDouble(argument.split("<=", -1)[1]) + slack
                        : Math.abs(w[0] + w[1] - 1) <= slack;
                case "group-sparse" ->
                    (w[0] == 0 && w[1] == 0) || (w[2] == 0 && w[3] == 0 && w[4] == 0) || w[5] == 0;
                default -> throw new AssertionError("Add the test of " + set);
              };
            });
  }

  /** The least value of a convex function on an interval, by ternary search. */
  public static double minimum(DoubleUnaryOperator function, double low, double high) {
    for (int cut = 0; cut < 55; cut++) {
      double third = (high - low) / 3;
      if (function.applyAsDouble(low + third) < function.applyAsDouble(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    return function.applyAsDouble(low);
  }

  public static String[] split(String sets) {
    return sets.isEmpty() ? new String[0] : sets.split("&", -1);
  }

  /** The regulariser of columns x1, x2, … with these scales, each with penalty weight 1. */
  public static Regularizer regularizer(
      String sets, double[] scales, double lasso, double ridge, int outputs) {
    Region region =
        new Constraints(List.of(split(sets)))
            .region(new TermNames(new NumberedNames("x", 1, scales.length), List.of(), List.of()));
    return new Regularizer(
        scales, Vec.filled(scales.length, 1), lasso, ridge, Collections.nCopies(outputs, region));
  }
}
