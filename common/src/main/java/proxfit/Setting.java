package proxfit;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One option of a fit. The command line, job files, summary.json and the params of Spark ML and
 * Python all take their names, help and checks from here.
 *
 * @param <T> String, String[], Boolean, Integer, Long or Double
 */
public final class Setting<T> {
  private static final List<Setting<?>> ALL = new ArrayList<>();

  /** The most folds of a cross-validation. */
  public static final int MAX_FOLDS = 100;

  public static final Setting<String> FORMULA =
      text(
          "formula",
          null,
          "the label and the terms, such as 'y ~ a*b + spline(x) + offset(log(t))'; '| firm'"
              + " absorbs a column's effects, and '| x ~ z' gives instruments");
  public static final Setting<String> LOSS =
      text(
          "loss",
          "auto",
          "squared, absolute, quantile:T[,T...], huber:D, logistic, probit, cloglog, hinge,"
              + " squared-hinge, poisson, gamma, tweedie:P, negative-binomial[:THETA], softmax,"
              + " multiclass-hinge, ordinal, cox or phase-retrieval; auto chooses from the label");
  public static final Setting<String> PROBLEM =
      text(
          "problem",
          "linear",
          "linear, phase-retrieval, complex-phase-retrieval, covariance:RANK,"
              + " blind-deconvolution:FIRST, matrix:RANK, network:WIDTH,..., resnet18[:WIDTH],"
              + " vgg16[:WIDTH], dictionary:ATOMS,LASSO, halfspaces, balls or class:NAME");
  public static final Setting<String> PRETRAINED =
      text(
          "pretrained",
          null,
          "a local safetensors file of ResNet18's ImageNet weights, from which resnet18 starts");
  public static final Setting<Boolean> FROZEN =
      flag("frozen", false, "keep the pretrained layers as they are, and fit only the last one");
  public static final Setting<Integer> IMAGE_SIZE =
      define(
          "image-size",
          Integer.class,
          224,
          "from 32 to 512",
          value -> value >= 32 && value <= 512,
          "the side in pixels to which a pretrained network's images are scaled");
  public static final Setting<Double> CVAR =
      level(
          "cvar",
          null,
          "minimise the mean of the losses above this quantile of them, instead of the mean of"
              + " all");
  public static final Setting<Double> REG = nonNegative("reg", 0.0, "strength of the penalty");
  public static final Setting<Boolean> AUTO_REG =
      flag("auto-reg", false, "choose the strength of the penalty along a path");
  public static final Setting<Double> L1_RATIO =
      define(
          "l1-ratio",
          Double.class,
          0.0,
          "between 0 and 1",
          value -> value >= 0 && value <= 1,
          "share of the penalty that is lasso; the rest is ridge");
  public static final Setting<String> PENALTY =
      text(
          "penalty",
          "lasso",
          "lasso, group, fused, mcp:G or scad:A: the form of the lasso part; any but lasso makes"
              + " l1-ratio 1 unless that is given");
  public static final Setting<String[]> PENALTY_FACTOR =
      list(
          "penalty-factor", "COLUMN=X multiplies the weight of that column's terms in the penalty");
  public static final Setting<String[]> CONSTRAINTS =
      list(
          "constraint",
          "sparse:K, sparse:auto, l2-ball:R, l1-ball:R, nonnegative, box:LO,HI, simplex, monotone,"
              + " increasing:COLUMN, decreasing:COLUMN, convex:COLUMN, concave:COLUMN,"
              + " bounds:COLUMN=LO,HI, linear:2*a+b<=1, steps:COLUMN=K, merge:COLUMN=K,"
              + " parity:COLUMN=D, near:DIR=D, group-sparse:K:a,b;c,d or rank:R; several give their"
              + " intersection, :a,b holds a set to those columns, and sparse:K:columns counts"
              + " whole columns");
  public static final Setting<String[]> EXEMPT =
      list("exempt", "columns that the penalty and sparse:K leave alone");
  public static final Setting<String[]> REFERENCE =
      list(
          "reference",
          "COLUMN=LEVEL, most-common or none: the level with no term; by default the first");
  public static final Setting<String[]> LEVELS =
      list("levels", "COLUMN=a,b,c gives the order of a column's levels");
  public static final Setting<Integer> POOL_RARE =
      count("pool-rare", "levels with fewer rows than this, and unseen ones, become one level");
  public static final Setting<String> TRIALS =
      column("trials", "the column of the trials among which the label counts successes");
  public static final Setting<String> FREQUENCY =
      column("frequency", "the column that tells how many rows each stands for, in the errors too");
  public static final Setting<String> EVENT =
      column(
          "event",
          "for the loss cox, the column that is 1 if the label is the time of an event, and 0 if of"
              + " the last sight");
  public static final Setting<String> STRATA =
      column(
          "strata",
          "for the loss cox, the column whose levels each have their own baseline hazard");
  public static final Setting<String> ENTRY =
      column("entry", "for the loss cox, the column of the time after which a row is at risk");
  public static final Setting<Boolean> INTERCEPT = flag("intercept", true, "fit a free intercept");
  public static final Setting<Boolean> STANDARDIZE =
      flag(
          "standardize",
          true,
          "weigh each column's penalty, and a named method's steps, by its standard deviation");
  public static final Setting<Boolean> PROVE =
      flag(
          "prove",
          false,
          "for least squares under sparse:K, also bound the best possible objective, by branch and"
              + " bound");
  public static final Setting<Integer> FOLDS =
      several(
          "folds",
          null,
          MAX_FOLDS,
          "folds of the cross-validation along a path; by default 5, and none for ebic");
  public static final Setting<String> BY =
      column("by", "the column, or the columns a,b, whose values each get a model of their own");
  public static final Setting<String> FOLD_GROUP =
      column("fold-group", "the column whose groups each stay within one fold");
  public static final Setting<String> FOLD_TIME =
      column(
          "fold-time",
          "the column of dates or numbers by which each fold is validated only on later rows");
  public static final Setting<String> SELECT =
      define(
          "select",
          String.class,
          null,
          "one of min, 1se, ebic",
          List.of("min", "1se", "ebic")::contains,
          "min, 1se, ebic: how a path's point is chosen; by default min for reg and 1se for a"
              + " size");
  public static final Setting<Integer> PATH_POINTS =
      several(
          "path-points",
          null,
          1000,
          "points of a path, all of which are then fitted; by default up to 50 penalties or 100"
              + " sizes");
  public static final Setting<String[]> GRID =
      list("grid", "the penalties or sizes of a path, instead of its own");
  public static final Setting<String> INFERENCE =
      define(
          "inference",
          String.class,
          "none",
          "one of none, classical, sandwich, cluster, bootstrap[:B]",
          value -> value.matches("none|classical|sandwich|cluster|bootstrap(:.*)?"),
          "none, classical, sandwich, cluster, bootstrap[:B]: standard errors, tests and intervals;"
              + " a bootstrap refits any linear model B times (200)");
  public static final Setting<String> CLUSTER =
      column(
          "cluster",
          "inference cluster or bootstrap: the column whose groups are independent of each other,"
              + " or two as a,b");
  public static final Setting<String[]> ERRORS_FOR =
      list(
          "errors-for",
          "in a model of over 2100 coefficients, the terms that get a standard error; by default"
              + " the numeric columns");
  public static final Setting<Double> CONFIDENCE =
      level("confidence", 0.95, "the level of the intervals");
  public static final Setting<String> CURVATURE =
      choice(
          "curvature",
          "whether the model stores the curvature that an update needs; auto does if that is quick",
          "auto",
          "keep",
          "none");
  public static final Setting<String> METHOD =
      choice(
          "method",
          "auto finds the optimum; the others are the papers' methods",
          "auto",
          "spd",
          "sgm",
          "truncated",
          "bundle",
          "prox-point",
          "prox-linear",
          "adam");
  public static final Setting<String> CORRECTION =
      define(
          "correction",
          String.class,
          null,
          "one of none, gradient",
          List.of("none", "gradient")::contains,
          "none, gradient: whether a named method is the paper's recurrence, or corrects its steps"
              + " to reach the optimum; by default none if a step option is given");
  public static final Setting<String> GEOMETRY =
      text(
          "geometry",
          "euclidean",
          "euclidean, adagrad, kl, p-norm:P, mahalanobis or mahalanobis:MATRIX: how a named method"
              + " measures a step");
  public static final Setting<Integer> BUNDLE_LINES =
      several("bundle-lines", 2, 100, "bundle: the tangents in its model");
  public static final Setting<Boolean> CONVEXIFY =
      flag(
          "convexify",
          false,
          "prox-point: add the quadratic that makes a weakly convex loss convex");
  public static final Setting<Double> MOREAU =
      positive("moreau", "report the norm of the gradient of the Moreau envelope of this width");
  public static final Setting<Double> STEP =
      positive("step", "A in the size A k^-B of step k; by default from the data's scale");
  public static final Setting<Double> DECAY =
      nonNegative(
          "decay", 0.6, "B in the size A k^-B of step k; if not given, 0 with adagrad and adam");
  public static final Setting<Double> RHO =
      positive("rho", "spd: R in the penalty R k^G of step k; by default from the data's scale");
  public static final Setting<Double> RHO_GROWTH =
      nonNegative("rho-growth", 1.0, "spd: G in the penalty R k^G of step k");
  public static final Setting<Integer> BATCH_SIZE =
      count(
          "batch-size",
          "rows in one step; by default an eighth of a partition, or with correction none 48");
  public static final Setting<String> COMBINE =
      choice(
          "combine",
          "one step on the minibatch's mean loss, or the mean of per-sample steps",
          "model",
          "candidates");
  public static final Setting<Integer> LOCAL_STEPS =
      count(
          "local-steps",
          "steps that a partition takes between two broadcasts; 1 is fully synchronous");
  public static final Setting<Integer> BURN_IN =
      define(
          "burn-in",
          Integer.class,
          null,
          "0 or more",
          value -> value >= 0,
          "synchronous steps before the local ones; none if local-steps is given");
  public static final Setting<Integer> ITERATIONS =
      count("iterations", "take exactly this many steps of a named method");
  public static final Setting<Double> TOL =
      positive(
          "tol",
          "stop at this relative gap (1e-7; with a kinked loss 1e-6, or 1e-5 beyond 2100"
              + " coefficients or with a named method), or with correction none at this change of"
              + " the objective (1e-3)");
  public static final Setting<Integer> MAX_PASSES =
      count("max-passes", "give up after this many passes over the rows");
  public static final Setting<String> ORDER =
      choice("order", "how minibatches are drawn", "shuffle", "iid", "cyclic");
  public static final Setting<String> ITERATE =
      choice(
          "iterate",
          "which point is returned",
          "last",
          "average",
          "step-weighted",
          "strongly-convex",
          "sampled");
  public static final Setting<String> ENGINE =
      choice(
          "engine",
          "driver collects the rows, executors keeps them distributed, auto collects small tables",
          "auto",
          "driver",
          "executors");
  public static final Setting<Integer> PARTITIONS =
      define(
          "partitions",
          Integer.class,
          null,
          "between 1 and 1000000",
          value -> value >= 1 && value <= 1_000_000,
          "split the rows, in order, into this many partitions");
  public static final Setting<Long> SEED =
      define("seed", Long.class, 0L, "a whole number", value -> true, "seed of all randomness");

  private final String name;
  private final Class<T> type;
  private final @Nullable T defaultValue;
  private final String requirement;
  private final Predicate<T> allowed;
  private final String description;

  private Setting(
      String name,
      Class<T> type,
      @Nullable T defaultValue,
      String requirement,
      Predicate<T> allowed,
      String description) {
    this.name = name;
    this.type = type;
    this.defaultValue = defaultValue;
    this.requirement = requirement;
    this.allowed = allowed;
    this.description = description;
  }

  /** Every setting, in the order of the manual. */
  public static List<Setting<?>> all() {
    return Collections.unmodifiableList(ALL);
  }

  /** The name on the command line, without its dashes. */
  public String name() {
    return name;
  }

  public Class<T> type() {
    return type;
  }

  /** Empty when the default depends on the data or on other settings. */
  public Optional<T> defaultValue() {
    return Optional.ofNullable(defaultValue);
  }

  public String description() {
    return description;
  }

  T checked(T value) {
    if (!allowed.test(value)) {
      throw new InvalidSettingsException(
          name + " must be " + requirement + ", but is '" + value + "'.");
    }
    return value;
  }

  @Override
  public String toString() {
    return name;
  }

  private static <T> Setting<T> define(
      String name,
      Class<T> type,
      @Nullable T defaultValue,
      String requirement,
      Predicate<T> allowed,
      String description) {
    Setting<T> setting = new Setting<>(name, type, defaultValue, requirement, allowed, description);
    ALL.add(setting);
    return setting;
  }

  private static Setting<Double> nonNegative(String name, double usual, String help) {
    Predicate<Double> allowed = value -> value >= 0 && Double.isFinite(value);
    return define(name, Double.class, usual, "a finite number, 0 or more", allowed, help);
  }

  private static Setting<Double> positive(String name, String help) {
    Predicate<Double> allowed = value -> value > 0 && Double.isFinite(value);
    return define(name, Double.class, null, "a finite number above 0", allowed, help);
  }

  private static Setting<Integer> count(String name, String description) {
    return define(name, Integer.class, null, "1 or more", value -> value >= 1, description);
  }

  private static Setting<Integer> several(
      String name, @Nullable Integer usual, int most, String help) {
    return define(name, Integer.class, usual, "from 2 to " + most, n -> n >= 2 && n <= most, help);
  }

  private static Setting<Double> level(String name, @Nullable Double usual, String help) {
    return define(
        name, Double.class, usual, "between 0 and 1, exclusive", p -> p > 0 && p < 1, help);
  }

  /** The plan parses the text, and says what is wrong with it. */
  private static Setting<String> text(String name, @Nullable String usual, String help) {
    return define(name, String.class, usual, "a " + name, value -> !value.isBlank(), help);
  }

  private static Setting<String> column(String name, String help) {
    return define(name, String.class, null, "a column's name", value -> !value.isBlank(), help);
  }

  private static Setting<Boolean> flag(String name, boolean usual, String help) {
    return define(name, Boolean.class, usual, "true or false", value -> true, help);
  }

  private static Setting<String[]> list(String name, String description) {
    return define(name, String[].class, new String[0], "a list", value -> true, description);
  }

  private static Setting<String> choice(String name, String help, String... choices) {
    String listed = String.join(", ", choices);
    Predicate<String> allowed = List.of(choices)::contains;
    return define(
        name, String.class, choices[0], "one of " + listed, allowed, listed + ": " + help);
  }
}
