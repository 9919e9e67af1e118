package proxfit.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;

/** Hadoop paths as users mean them. */
public final class Places {
  private Places() {}

  public static Path path(String text) {
    if (text.isBlank()) {
      throw new InvalidSettingsException("A path is empty.");
    }
    // Hadoop takes a colon in a relative name for the end of a scheme.
    return new Path(
        text.matches("[A-Za-z][\\w+.-]*:/.*") || text.startsWith("/") || !text.contains(":")
            ? text
            : "./" + text);
  }

  /** A name that holds a colon is still only a name. */
  public static Path child(Path folder, String name) {
    return new Path(folder, "./" + name);
  }

  public static String display(Path path) {
    return path.toString().replaceFirst("^file:", "");
  }

  /** On a local disk it keeps no .crc files, which would break as soon as a user edits a file. */
  public static FileSystem fileSystem(Path path, Configuration hadoop) throws IOException {
    FileSystem system = path.getFileSystem(hadoop);
    return system instanceof LocalFileSystem local ? local.getRawFileSystem() : system;
  }

  /** The path itself if it exists, and otherwise whatever it matches as a glob. */
  static List<FileStatus> matches(String text, Configuration hadoop) throws IOException {
    Path path = path(text);
    FileSystem system = fileSystem(path, hadoop);
    FileStatus[] found =
        system.exists(path)
            ? new FileStatus[] {system.getFileStatus(path)}
            : text.matches(".*[*?\\[{].*") ? system.globStatus(path, Places::isVisible) : null;
    if (found == null || found.length == 0) {
      throw new UnusableDataException("There is no file or folder '" + text + "'.");
    }
    return Arrays.stream(found).sorted().toList();
  }

  private static boolean isVisible(Path path) {
    return !path.getName().startsWith(".")
        && (!path.getName().startsWith("_") || path.getName().contains("="));
  }

  /** The files with content at or below these places, in order of name. */
  static List<FileStatus> files(List<FileStatus> places, Configuration hadoop) throws IOException {
    List<FileStatus> files = new ArrayList<>();
    for (FileStatus place : places) {
      if (place.isDirectory()) {
        files.addAll(
            files(
                Arrays.stream(
                        fileSystem(place.getPath(), hadoop)
                            .listStatus(place.getPath(), Places::isVisible))
                    .sorted()
                    .toList(),
                hadoop));
      } else if (place.getLen() > 0) {
        files.add(place);
      }
    }
    return files;
  }

  /** For Spark's readers, which take every path for a glob. */
  public static String escapeGlob(Path path) {
    return path.toString().replaceAll("[*?\\[\\]{}\\\\]", "\\\\$0");
  }
}
