package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import proxfit.internal.model.StateFile;
import proxfit.internal.text.Faults;

/**
 * The log in which a streaming sink of Spark's lists its committed files. The others are left over
 * from failed batches.
 */
final class SinkLog {
  static final String FOLDER = "_spark_metadata";

  private static final Pattern BATCH = Pattern.compile("(\\d{1,18})(\\.compact)?");

  private SinkLog() {}

  /** The files' names, which are unique, and hold wherever the folder is moved. */
  static Set<String> committed(Path log, FileSystem system) throws IOException {
    SortedMap<Long, Path> newestFirst = new TreeMap<>(Comparator.reverseOrder());
    for (FileStatus batch : system.listStatus(log)) {
      Matcher name = BATCH.matcher(batch.getPath().getName());
      if (name.matches()) {
        newestFirst.put(Long.valueOf(name.group(1)), batch.getPath());
      }
    }
    Set<String> names = new HashSet<>();
    for (Path batch : newestFirst.values()) {
      try (BufferedReader lines =
          new BufferedReader(new InputStreamReader(system.open(batch), UTF_8))) {
        String version = lines.readLine();
        if (!"v1".equals(version)) {
          throw Faults.unusable(
              "'%s' is no streaming sink's log that proxfit knows.", Places.display(batch));
        }
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
          JsonNode entry = StateFile.JSON.readTree(line);
          if (entry.path("action").asText().equals("add")) {
            names.add(new Path(URI.create(entry.path("path").asText())).getName());
          }
        }
      }
      // It repeats all earlier ones.
      if (batch.getName().endsWith(".compact")) {
        break;
      }
    }
    return names;
  }
}
