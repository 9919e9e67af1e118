package proxfit.internal.math.kernel;

/**
 * Runs the kernels of dense columns until they are compiled. Before that each vector is an object,
 * and a table's first blocks would take a second longer.
 */
public final class KernelWarmUp {
  private static final int ROWS = 128;
  private static final int LENGTH = 4096;

  /** Enough for the launcher's thresholds of compilation. */
  private static final int TURNS = 1500;

  private KernelWarmUp() {}

  /** On a thread of its own, for a caller that is about to wait for something else. */
  public static void start() {
    Thread thread = new Thread(KernelWarmUp::run, "proxfit-warm-up");
    thread.setDaemon(true);
    thread.start();
  }

  private static void run() {
    Kernels kernels = Kernels.ACTIVE;
    double[] tile = Vec.filled(LENGTH, 1);
    double[] out = new double[LENGTH];
    float[] floats = new float[LENGTH];
    float[][] four = {floats, floats, floats, floats};
    for (int turn = 0; turn < TURNS; turn++) {
      kernels.gram(tile, ROWS, ROWS, Kernels.GRAM_PANEL, Kernels.GRAM_PANEL, out);
      kernels.widen(floats, 0, out, 0, LENGTH);
      kernels.addFourDots(four, 0, tile, LENGTH, out, 0);
      kernels.axpy(kernels.dot(floats, 0, tile, 0, LENGTH), floats, 0, out, 0, LENGTH);
      kernels.axpy(kernels.dot(tile, 0, out, 0, LENGTH), tile, 0, out, 0, LENGTH);
      kernels.addColumnMoments(tile, 0, 1, tile, LENGTH, out, out, 0);
      kernels.summarise(tile, 0, LENGTH - 1, new CompensatedSum(), out);
    }
  }
}
