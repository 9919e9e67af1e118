package proxfit.internal.objective.predictor;

import java.lang.reflect.InvocationTargetException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/**
 * A convolutional network on rows that hold an image: its pixels line by line, each with three
 * colours from 0 to 1. An optional module computes it.
 *
 * @param training whether it normalises by the rows at hand
 * @param statistics the means and then the variances; if empty, those in the point
 */
public record ConvolutionalNetwork(Architecture architecture, boolean training, double[] statistics)
    implements Normalising {
  public static final int SIDE = 32;
  public static final int COLOURS = 3;
  public static final int INPUTS = SIDE * SIDE * COLOURS;

  /** In the problem of a saved resnet18, this and the side of its images stand for the width. */
  public static final String IMAGENET = "imagenet,";

  static final int USUAL_WIDTH = 64;

  /** Twice the usual width has four times the weights, and a driver holds some twenty copies. */
  private static final int MOST_WIDTH = 128;

  /**
   * Normalisation undoes a layer's scale, so all start alike, and a step or a pruning treats them
   * alike.
   */
  private static final double FIRST_DEVIATION = 0.05;

  private static final String ENGINE = "proxfit.internal.vision.TorchEngine";

  /** What the module does. */
  public interface Engine {
    Evaluator at(ConvolutionalNetwork network, double[] point);

    /** See {@link Normalising#moments}. */
    double[] moments(Architecture architecture, double[] point, Block rows);
  }

  /** Of a problem's images, in pixels. */
  public static int side(Spec spec) {
    return isForImageNet(spec) ? spec.count(spec.argument().substring(IMAGENET.length())) : SIDE;
  }

  private static boolean isForImageNet(Spec spec) {
    return spec.name().equals("resnet18") && spec.argument().startsWith(IMAGENET);
  }

  static ProblemKind.Binder binder(Spec spec, BiFunction<Integer, Integer, Architecture> design) {
    int side = side(spec);
    int width =
        spec.argument().isEmpty() || isForImageNet(spec)
            ? USUAL_WIDTH
            : spec.count(spec.argument());
    if (width > MOST_WIDTH) {
      throw spec.invalid("a width of at most " + MOST_WIDTH);
    }
    return (inputs, scores) -> {
      Architecture layers =
          isForImageNet(spec)
              ? Architecture.imageNetResNet18(side, scores)
              : design.apply(width, scores);
      if (inputs != layers.inputs()) {
        throw new UnusableDataException(
            "The problem %s needs one binary column of JPEG or PNG images as its only feature."
                .formatted(spec.text()));
      }
      return new ConvolutionalNetwork(layers, false, new double[0]);
    };
  }

  /** Throws if the module is not on the class path. */
  public static Engine engine() {
    try {
      ClassLoader loader = Thread.currentThread().getContextClassLoader();
      return Class.forName(
              ENGINE, true, Objects.requireNonNullElse(loader, Engine.class.getClassLoader()))
          .asSubclass(Engine.class)
          .getConstructor()
          .newInstance();
    } catch (InvocationTargetException e) {
      throw new InvalidSettingsException(
          "libtorch did not load (%s); build proxfit-vision for this system with -Djavacpp.platform."
              .formatted(e.getCause()));
    } catch (ReflectiveOperationException e) {
      throw new InvalidSettingsException(
          "A convolutional network needs the module proxfit-vision. Build it with 'mvn -Pvision"
              + " -Dquick -DskipTests package', and add --jars"
              + " vision/target/proxfit-vision-all.jar, or put that in spark.jars.");
    }
  }

  @Override
  public int outputs() {
    return 1;
  }

  @Override
  public int scores() {
    return architecture.scores();
  }

  @Override
  public Evaluator at(double[] point) {
    return engine().at(this, converted(point, true));
  }

  @Override
  public List<String> terms(List<String> features) {
    return architecture.terms();
  }

  @Override
  public Optional<double[]> start(Block sample, SplittableRandom random) {
    double[] point = new double[architecture.terms().size() + 1];
    IntStream.concat(
            architecture.convolutions().stream()
                .flatMapToInt(layer -> IntStream.range(layer.at(), layer.at() + layer.weights())),
            IntStream.range(architecture.linearAt(), architecture.parameters() - scores()))
        .forEach(i -> point[i] = FIRST_DEVIATION * random.nextGaussian());
    return Optional.of(point);
  }

  /** A plain point holds the statistics. */
  @Override
  public double[] converted(double[] point, boolean toPlain) {
    if (toPlain && statistics.length == 0) {
      return point;
    }
    double[] copy = point.clone();
    System.arraycopy(
        toPlain ? statistics : new double[2 * architecture.signals()],
        0,
        copy,
        architecture.parameters(),
        2 * architecture.signals());
    return copy;
  }

  @Override
  public Predictor inTraining() {
    return new ConvolutionalNetwork(architecture, true, new double[0]);
  }

  @Override
  public double[] moments(double[] point, Block rows) {
    return engine().moments(architecture, point, rows);
  }

  @Override
  public Predictor calibrated(double[] moments) {
    int signals = architecture.signals();
    IntToDoubleFunction statistic =
        i ->
            i < signals
                ? moments[i]
                : Math.max(0, moments[i] - moments[i - signals] * moments[i - signals]);
    return new ConvolutionalNetwork(architecture, false, Vec.generate(moments.length, statistic));
  }
}
