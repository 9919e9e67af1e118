package proxfit.internal.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;

/**
 * Runs the usual commands on a small table, so that a launcher can archive the classes that they
 * load. Its argument is an empty folder.
 */
public final class Rehearsal {
  /** Enough for the columns to pass for numbers, and for Parquet to give them dictionaries. */
  private static final int ROWS = 5000;

  private Rehearsal() {}

  public static void main(String[] arguments) throws IOException {
    Path folder = Path.of(arguments[0]);
    Path text = folder.resolve("rows.csv");
    Path stored = folder.resolve("rows.parquet");
    Path model = folder.resolve("model");
    IntFunction<String> line =
        i -> "%s,%s,%s,k%s".formatted(i % 7 % 2, i % 199, i % 211 / 7.0, i % 5);
    Files.write(text, Lists.concat(List.of("y,a,b,kind"), Lists.generate(ROWS, line)));
    String same = "fit --label y --engine executors --overwrite";
    new Session()
        .with(
            spark -> {
              run(same + " --loss logistic --reg 0.01 --holdout 0.2", text, model);
              run("predict --model", text, stored, model);
              run(
                  same + " --loss poisson --features a,b,kind --constraint sparse:2",
                  stored,
                  model);
              run("predict --prefix new_ --model", stored, folder.resolve("new.parquet"), model);
              return 0;
            });
  }

  private static void run(String words, Path data, Path out, Path... more) {
    Stream<String> paths = Stream.of(more).map(Path::toString);
    Stream<String> files = Stream.of("--data=" + data, "--out=" + out);
    Stream<String> all = Stream.of(Stream.of(words.split(" ")), paths, files).flatMap(own -> own);
    StringWriter notes = new StringWriter();
    PrintWriter silent = new PrintWriter(Writer.nullWriter());
    if (Main.run(all.toArray(String[]::new), silent, new PrintWriter(notes, true)) != 0) {
      throw new IllegalStateException(notes.toString());
    }
  }
}
