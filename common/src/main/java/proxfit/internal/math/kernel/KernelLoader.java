package proxfit.internal.math.kernel;

/** Loads the vector kernels by name, so that a JVM without the incubator module still runs. */
final class KernelLoader {
  private KernelLoader() {}

  static Kernels load() {
    try {
      return Class.forName("proxfit.internal.math.kernel.VectorKernels")
          .asSubclass(Kernels.class)
          .getDeclaredConstructor()
          .newInstance();
    } catch (ReflectiveOperationException | LinkageError e) {
      String reason =
          ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()
              ? "start the JVM with --add-modules=jdk.incubator.vector for the faster ones"
              : "the vector ones did not load (" + (e.getCause() == null ? e : e.getCause()) + ")";
      System.getLogger("proxfit")
          .log(System.Logger.Level.WARNING, "proxfit uses scalar kernels: " + reason + ".");
      return new ScalarKernels();
    }
  }
}
