package proxfit.internal.loss;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import proxfit.internal.kernel.Spec;

/** The catalogue of losses. */
public final class Losses {
  private static final Map<String, Function<Spec, Loss>> CATALOGUE = new LinkedHashMap<>();

  static {
    CATALOGUE.put("squared", spec -> PiecewiseLoss.squared());
    CATALOGUE.put("absolute", spec -> PiecewiseLoss.absolute());
    CATALOGUE.put(
        "quantile:T",
        spec ->
            PiecewiseLoss.quantile(
                spec.number(
                    "a level between 0 and 1, exclusive", level -> level > 0 && level < 1)));
    CATALOGUE.put("huber:D", spec -> PiecewiseLoss.huber(spec.positive()));
    CATALOGUE.put("logistic", spec -> new LogisticLoss());
    CATALOGUE.put("hinge", spec -> PiecewiseLoss.hinge());
    CATALOGUE.put("squared-hinge", spec -> PiecewiseLoss.squaredHinge());
    CATALOGUE.put("poisson", spec -> new TweedieLoss(1));
    CATALOGUE.put("gamma", spec -> new TweedieLoss(2));
    CATALOGUE.put(
        "tweedie:P",
        spec ->
            new TweedieLoss(
                spec.number(
                    "a power from 1 to 2, the range in which the loss is convex",
                    power -> power >= 1 && power <= 2)));
    CATALOGUE.put("softmax", spec -> new SoftmaxLoss());
    CATALOGUE.put("multiclass-hinge", spec -> new MulticlassHingeLoss(0));
  }

  private Losses() {}

  public static Loss parse(String text) {
    Spec spec = Spec.parse(text);
    return spec.lookUp("loss", CATALOGUE).apply(spec);
  }

  /** How each loss is written, such as "huber:D". */
  public static List<String> forms() {
    return List.copyOf(CATALOGUE.keySet());
  }

  /** Replaces scores by their softmax. */
  public static void softmax(double[] scores) {
    SoftmaxLoss.probabilities(scores, scores);
  }
}
