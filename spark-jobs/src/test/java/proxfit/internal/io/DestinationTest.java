package proxfit.internal.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** On a file system that renames by copying, and fails at each of those steps in turn. */
class DestinationTest {
  private static int stepsLeft;
  private static boolean staysBroken;

  @TempDir Path folder;

  /** It copies a folder's marker first and deletes it last, which is the worst order. */
  public static final class Copying extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("copying:///");
    }

    private static void step() throws IOException {
      if (stepsLeft-- == 0 || (stepsLeft < 0 && staysBroken)) {
        throw new IOException("The store is away");
      }
    }

    @Override
    public boolean delete(org.apache.hadoop.fs.Path path, boolean recursive) throws IOException {
      if (stepsLeft < 0) {
        step();
      }
      return super.delete(path, recursive);
    }

    @Override
    public boolean rename(org.apache.hadoop.fs.Path from, org.apache.hadoop.fs.Path to)
        throws IOException {
      File[] files = pathToFile(from).listFiles();
      Arrays.sort(files);
      for (File file : files) {
        step();
        org.apache.commons.io.FileUtils.copyFileToDirectory(file, pathToFile(to));
      }
      for (int f = files.length - 1; f >= 0; f--) {
        step();
        Files.delete(files[f].toPath());
      }
      return pathToFile(from).delete();
    }
  }

  private static void write(String place, Configuration hadoop, String text) throws IOException {
    Destination destination = new Destination(place, true, true, hadoop);
    destination.write(
        staging -> {
          for (String name : List.of("coefficients.csv", "summary.json")) {
            destination.writeText(Places.child(staging, name), List.of(text).iterator());
          }
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneWholeResultIsAlwaysThere(boolean crashes) throws IOException {
    Configuration hadoop = new Configuration();
    hadoop.set("fs.copying.impl", Copying.class.getName());
    for (int steps = 0; steps < 12; steps++) {
      String place = "copying:" + folder.resolve("out" + steps);
      stepsLeft = Integer.MAX_VALUE;
      write(place, hadoop, "old");
      stepsLeft = steps;
      staysBroken = crashes;
      assertThatThrownBy(() -> write(place, hadoop, "new")).hasMessageContaining("away");
      stepsLeft = Integer.MAX_VALUE;
      Path found = Path.of(Destination.locate(place, hadoop).toUri().getPath());
      assertThat(found.resolve("summary.json"))
          .hasSameTextualContentAs(found.resolve("coefficients.csv"));
      assertThat(found.resolve("summary.json")).hasContent(crashes && steps >= 9 ? "new" : "old");
      assertThat(folder.resolve(".out" + steps + ".proxfit-lock").toFile().setLastModified(0))
          .isEqualTo(crashes);
      write(place, hadoop, "next");
      assertThat(folder.resolve("out" + steps + "/summary.json")).hasContent("next");
      assertThat(folder.resolve("out" + steps + ".proxfit-old")).doesNotExist();
    }
  }
}
