package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The file by which a folder is known as proxfit's. Its first line tells this result from any
 * other, and the rest list the folder's files, so that a copy that broke off can be known. The
 * first two releases left it empty.
 */
final class Marker {
  static final String NAME = "_PROXFIT";

  private Marker() {}

  private static Optional<List<String>> lines(Path folder, FileSystem system) throws IOException {
    try (InputStream in = system.open(new Path(folder, NAME))) {
      return Optional.of(new String(in.readAllBytes(), UTF_8).lines().toList());
    } catch (FileNotFoundException e) {
      return Optional.empty();
    }
  }

  /** Empty text if there is none. */
  static String identity(Path folder, FileSystem system) throws IOException {
    return lines(folder, system).flatMap(lines -> lines.stream().findFirst()).orElse("");
  }

  static void write(Path folder, FileSystem system, String identity) throws IOException {
    List<String> lines = new ArrayList<>(List.of(identity));
    list(folder, "", system, lines);
    try (OutputStream out = system.create(new Path(folder, NAME), true)) {
      out.write(String.join("\n", lines).getBytes(UTF_8));
    }
  }

  static boolean isWhole(Path folder, FileSystem system) throws IOException {
    Optional<List<String>> expected = lines(folder, system);
    if (expected.isEmpty()) {
      return false;
    }
    List<String> found = new ArrayList<>();
    list(folder, "", system, found);
    return expected.get().stream().skip(1).allMatch(Set.copyOf(found)::contains);
  }

  private static void list(Path folder, String prefix, FileSystem system, List<String> lines)
      throws IOException {
    for (FileStatus entry :
        system.listStatus(
            folder, path -> !path.getName().startsWith(".") && !path.getName().equals(NAME))) {
      String name = prefix + entry.getPath().getName();
      if (entry.isDirectory()) {
        list(entry.getPath(), name + "/", system, lines);
      } else {
        lines.add(entry.getLen() + " " + name);
      }
    }
  }
}
