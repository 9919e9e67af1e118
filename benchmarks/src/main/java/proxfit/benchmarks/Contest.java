package proxfit.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * One job for proxfit's command and for its peers.
 *
 * @param arguments of the command
 * @param figure of proxfit's written result: an objective, a deviance or an estimate
 */
record Contest(String name, List<String> arguments, DoubleSupplier figure, List<Peer> peers) {
  /**
   * Another tool, as a process that keeps to peers/timing.py.
   *
   * @param onSpark whether it moves to the executors too
   * @param figure the same as proxfit's, from what it printed or wrote
   */
  record Peer(
      String name, List<String> command, boolean onSpark, ToDoubleFunction<List<String>> figure) {
    static Peer script(
        String name, String file, ToDoubleFunction<List<String>> figure, Object... arguments) {
      Stream<String> start =
          Stream.of(
              file.endsWith(".R") ? "Rscript" : System.getProperty("python"),
              Processes.PEERS.resolve(file).toString());
      return new Peer(
          name,
          Stream.concat(start, Arrays.stream(arguments).map(Object::toString)).toList(),
          name.equals("applyInPandas"),
          figure);
    }

    static double printed(List<String> lines) {
      return Double.parseDouble(lines.get(lines.size() - 2));
    }
  }
}
