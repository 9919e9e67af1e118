package proxfit.internal.vision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.Adagrad;
import org.bytedeco.pytorch.AdagradOptions;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.TensorVector;
import org.bytedeco.pytorch.global.torch;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.solver.named.Steps;

/**
 * A benchmark: proxfit's steps beside a plain libtorch loop with its own AdaGrad, and the process's
 * memory outside the heap. The arguments are problems, each with its number of steps.
 */
final class StepCost {
  private static final int CLASSES = 10;
  private static final int ROUNDS = 3;

  private StepCost() {}

  private static double seconds(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  /** The heap is touched in advance, so all growth is native. */
  private static long residentMebibytes() throws IOException {
    return Long.parseLong(
            Files.readString(Path.of("/proc/self/status"))
                .replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1"))
        >> 10;
  }

  private static IntConsumer plainLoop(ConvolutionalNetwork network, Block rows) {
    TorchEngine engine = new TorchEngine();
    double[] start = network.start(rows, new SplittableRandom(0)).orElseThrow();
    Layers layers = new Layers(network.architecture(), engine.tensor(start, start.length), true);
    Adagrad optimiser =
        new Adagrad(
            new TensorVector(layers.parameters.values().toArray(Tensor[]::new)),
            new AdagradOptions(0.01));
    Tensor pixels = engine.pixels(rows, 0, Steps.IMAGES_IN_STEP);
    Tensor labels =
        engine.tensor(rows.targets().labels(), Steps.IMAGES_IN_STEP).to(torch.ScalarType.Long);
    return steps -> {
      for (int step = 0; step < steps; step++) {
        try (PointerScope unused = new PointerScope()) {
          optimiser.zero_grad();
          torch.cross_entropy(layers.scores(pixels, true), labels).backward();
          optimiser.step();
        }
      }
    };
  }

  public static void main(String[] arguments) throws IOException {
    Block rows = Pictures.noise(10 * Steps.IMAGES_IN_STEP, CLASSES);
    System.out.println(
        "| Problem | Plain step, ms | proxfit's, ms | Ratio | Resident MiB after each round |");
    for (int k = 0; k < arguments.length; k += 2) {
      int steps = Integer.parseInt(arguments[k + 1]);
      IntConsumer plain = plainLoop(Pictures.network(arguments[k], CLASSES), rows);
      SteppedFit ours =
          new SweptTable.Stored(
                  List.of(rows),
                  new NumberedNames("pixel", 0, ConvolutionalNetwork.INPUTS),
                  new double[0][])
              .stepped(
                  FitSettings.defaults()
                      .with(Setting.PROBLEM, arguments[k])
                      .with(Setting.LOSS, "softmax"));
      double[] totals = new double[2];
      List<Long> resident = new ArrayList<>();
      for (int round = 0; round <= ROUNDS; round++) {
        // The first round warms up.
        Vec.axpy(
            Math.min(1, round),
            new double[] {seconds(() -> plain.accept(steps)), seconds(() -> ours.advance(steps))},
            totals);
        resident.add(residentMebibytes());
      }
      System.out.printf(
          Locale.ROOT,
          "| %s | %.0f | %.0f | %.2f | %s |%n",
          arguments[k],
          1000 * totals[0] / ROUNDS / steps,
          1000 * totals[1] / ROUNDS / steps,
          totals[1] / totals[0],
          resident);
    }
  }
}
