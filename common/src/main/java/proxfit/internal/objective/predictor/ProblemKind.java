package proxfit.internal.objective.predictor;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.SampleProblem;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;

/**
 * A kind of problem as a user names it, before its table is known.
 *
 * @param defaultLoss "auto" if the label decides
 */
public record ProblemKind(Spec spec, String defaultLoss, Set<Trait> traits, Binder binder) {
  /** What a kind allows or needs. */
  public enum Trait {
    /** The scores are linear in the coefficients. */
    LINEAR,
    INTERCEPT,
    /**
     * A coefficient multiplies its own column alone, so columns may be scaled, and rows stay
     * sparse.
     */
    COLUMNWISE,
    /** The score is the loss, and there is no label. */
    UNLABELLED,
    /** The two features are ids. */
    IDS,
    /** There is no useful curvature, so the default method takes stochastic steps. */
    STOCHASTIC,
    /** The one feature is a column of images. */
    IMAGES,
    /** It can give a score for each class. */
    CLASSES,
    /** Each output lies in the unit ball. */
    UNIT_OUTPUTS
  }

  /** Makes the predictor for rows with so many features and scores. */
  public interface Binder {
    Predictor bind(int inputs, int scores);
  }

  private static final Map<String, Function<Spec, ProblemKind>> CATALOGUE = new LinkedHashMap<>();

  static {
    CATALOGUE.put(
        "linear",
        spec ->
            of(
                spec,
                "auto",
                (inputs, scores) -> new Linear(scores),
                Trait.LINEAR,
                Trait.INTERCEPT,
                Trait.COLUMNWISE,
                Trait.CLASSES));
    CATALOGUE.put(
        Losses.PHASE_RETRIEVAL,
        spec ->
            of(
                spec,
                "absolute",
                (inputs, scores) -> new SumOfSquares(1),
                Trait.INTERCEPT,
                Trait.COLUMNWISE));
    CATALOGUE.put(
        "complex-phase-retrieval",
        spec ->
            of(
                spec,
                "absolute",
                (inputs, scores) -> {
                  String need = "the real parts and then as many imaginary ones";
                  require(inputs % 2 == 0, spec, need, inputs);
                  return new ComplexIntensity(inputs / 2);
                }));
    CATALOGUE.put(
        "covariance:RANK",
        spec -> {
          int rank = spec.count(spec.argument());
          Binder factors =
              (inputs, scores) -> {
                require(rank <= inputs, spec, "at least as many features as its rank", inputs);
                return new SumOfSquares(rank);
              };
          return of(spec, "absolute", factors, Trait.COLUMNWISE);
        });
    CATALOGUE.put(
        "blind-deconvolution:FIRST",
        spec -> bilinear(spec, 1, spec.count(spec.argument()), Trait.COLUMNWISE));
    CATALOGUE.put(
        "matrix:RANK",
        spec -> {
          int[] numbers = counts(spec);
          if (numbers.length > 2) {
            throw spec.invalid("the form matrix:RANK");
          }
          return bilinear(
              spec, numbers[0], numbers.length > 1 ? numbers[1] : 0, Trait.COLUMNWISE, Trait.IDS);
        });
    CATALOGUE.put(
        "network:WIDTH,...",
        spec -> {
          int[] hidden = counts(spec);
          Binder layers =
              (inputs, scores) ->
                  Network.plain(
                      Stream.of(new int[] {inputs}, hidden, new int[] {scores})
                          .flatMapToInt(Arrays::stream)
                          .toArray());
          return of(spec, "auto", layers, Trait.STOCHASTIC, Trait.CLASSES);
        });
    CATALOGUE.put("resnet18[:WIDTH]", spec -> ofImages(spec, Architecture::resNet18));
    CATALOGUE.put("vgg16[:WIDTH]", spec -> ofImages(spec, Architecture::vgg16));
    CATALOGUE.put("dictionary:ATOMS,LASSO", ProblemKind::dictionary);
    CATALOGUE.put("halfspaces", spec -> sets(spec, false));
    CATALOGUE.put("balls", spec -> sets(spec, true));
    CATALOGUE.put(
        "class:NAME",
        spec -> {
          SampleProblem problem = UserFunction.load(spec);
          Binder binder = (inputs, scores) -> UserFunction.of(problem, inputs);
          return problem.isLoss()
              ? of(spec, Losses.VALUE, binder, Trait.UNLABELLED, Trait.STOCHASTIC)
              : of(spec, "auto", binder);
        });
  }

  public static ProblemKind parse(String text) {
    Spec spec = Spec.parse(text);
    return spec.lookUp("problem", CATALOGUE).apply(spec);
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  public boolean isLinear() {
    return has(Trait.LINEAR);
  }

  /** Its text, without what {@link #withRowIds} adds. */
  public String title() {
    return has(Trait.IDS) ? spec.name() + ":" + counts(spec)[0] : spec.text();
  }

  /** For ids, the text that also says how many of the features are ids of rows. */
  public String withRowIds(int count) {
    return title() + "," + count;
  }

  private static ProblemKind of(Spec spec, String defaultLoss, Binder binder, Trait... traits) {
    return new ProblemKind(spec, defaultLoss, Set.of(traits), binder);
  }

  private static ProblemKind ofImages(
      Spec spec, BiFunction<Integer, Integer, Architecture> design) {
    Binder network = ConvolutionalNetwork.binder(spec, design);
    return of(spec, "auto", network, Trait.STOCHASTIC, Trait.CLASSES, Trait.IMAGES);
  }

  private static int[] counts(Spec spec) {
    return Spec.split(spec.argument(), ',').stream().mapToInt(spec::count).toArray();
  }

  private static ProblemKind bilinear(Spec spec, int rank, int split, Trait... traits) {
    return of(
        spec,
        "absolute",
        (inputs, scores) -> {
          if (split == 0) {
            throw spec.invalid(
                "two columns of ids, as ProxMatrixCompletion and the command line read them, or the"
                    + " form matrix:RANK,ROWS for indicators");
          }
          String enough = "more features than the " + split + " of its first part";
          require(split < inputs, spec, enough, inputs);
          if (rank > Math.min(split, inputs - split)) {
            throw Faults.unusable(
                "A matrix with %s ids of rows and %s of columns cannot have the rank %s; lower it.",
                split, inputs - split, rank);
          }
          return new Bilinear(rank, split, List.of(traits).contains(Trait.IDS));
        },
        traits);
  }

  private static ProblemKind dictionary(Spec spec) {
    List<String> parts = Spec.split(spec.argument(), ',');
    if (parts.size() != 2) {
      throw spec.invalid("the form dictionary:ATOMS,LASSO");
    }
    int atoms = spec.count(parts.get(0));
    String need = "a lasso between 0 and 1, beyond which every code is zero";
    double lasso = spec.number(parts.get(1), need, value -> value > 0 && value < 1);
    Binder binder = (inputs, scores) -> new Dictionary(atoms, inputs, lasso);
    return of(spec, Losses.VALUE, binder, Trait.UNLABELLED, Trait.STOCHASTIC, Trait.UNIT_OUTPUTS);
  }

  private static ProblemKind sets(Spec spec, boolean balls) {
    Binder binder =
        (inputs, scores) -> {
          String need = "a column for each coordinate and a last one for the ";
          require(inputs >= 2, spec, need + (balls ? "radius" : "bound"), inputs);
          return new SetDistance(inputs - 1, balls);
        };
    return of(spec, Losses.VALUE, binder, Trait.UNLABELLED);
  }

  private static void require(boolean holds, Spec spec, String need, int inputs) {
    if (!holds) {
      throw Faults.unusable(
          "The problem %s needs %s, but the number of features is %s.", spec.text(), need, inputs);
    }
  }
}
