package proxfit.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/**
 * The files that a path or a glob stands for.
 *
 * @param base the folder below which the names of folders may be columns
 * @param places what the path or the glob matches
 * @param files those with content at or below the places, in order of name
 * @param unfinished the names of files that are left out, because they are still being written
 * @param tables the folders that hold a table format's log
 * @param sinks for each folder of a streaming sink, the files that it has committed
 */
record Listing(
    Path base,
    List<FileStatus> places,
    List<FileStatus> files,
    List<String> unfinished,
    List<Path> tables,
    Map<Path, Set<String>> sinks) {
  /** Of Hadoop's shell, Flume, Spark, Flink, browsers and SFTP clients. */
  private static final Pattern UNFINISHED =
      Pattern.compile(".*\\.(_COPYING_|tmp|inprogress|part|partial|filepart|crdownload)");

  /** The path itself if it exists, and otherwise whatever it matches as a glob. */
  static Listing of(String text, Configuration hadoop) throws IOException {
    FileSystem system = Places.fileSystem(Places.path(text), hadoop);
    Path path = system.makeQualified(Places.path(text));
    boolean exists = system.exists(path);
    FileStatus[] found =
        exists
            ? new FileStatus[] {system.getFileStatus(path)}
            : Places.isGlob(text) ? system.globStatus(path, Listing::isVisible) : null;
    if (found == null || found.length == 0) {
      throw new UnusableDataException("There is no file or folder '" + text + "'.");
    }
    Path base = path;
    while (!system.exists(base)) {
      base = base.getParent();
    }
    List<FileStatus> places = Arrays.stream(found).sorted().toList();
    Listing listing =
        new Listing(
            base, places, new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new HashMap<>());
    // A glob or a key=value folder may take in a part of a sink.
    Path top = base;
    while (!top.isRoot() && top.getName().contains("=")) {
      top = top.getParent();
    }
    if (!listing.isOneFile() && !(exists && top.equals(path))) {
      listing.noteSinkAbove(top, system);
    }
    for (FileStatus place : listing.places) {
      listing.add(place, system);
    }
    return listing;
  }

  private static boolean isVisible(Path path) {
    return !path.getName().startsWith(".")
        && (!path.getName().startsWith("_") || path.getName().contains("="));
  }

  private void noteSinkAbove(Path folder, FileSystem system) throws IOException {
    Path log = new Path(folder, SinkLog.FOLDER);
    try {
      if (system.exists(log)) {
        sinks.put(folder, SinkLog.committed(log, system));
      }
    } catch (org.apache.hadoop.security.AccessControlException
        | java.nio.file.AccessDeniedException e) {
      // A user may be allowed to read the data, and not the folders above it.
    }
  }

  private boolean isUncommitted(Path file) {
    return Stream.iterate(
            file.getParent(), folder -> folder != null && !sinks.isEmpty(), Path::getParent)
        .map(sinks::get)
        .filter(Objects::nonNull)
        .anyMatch(committed -> !committed.contains(file.getName()));
  }

  /** With these files alone. */
  Listing only(List<FileStatus> kept) {
    return kept.size() == files.size()
        ? this
        : new Listing(base, kept, kept, unfinished, tables, sinks);
  }

  /** Paths that stand for the files and no others, as few as may be. */
  List<Path> exactly() {
    return (unfinished.isEmpty() && sinks.isEmpty() ? places : files)
        .stream().map(FileStatus::getPath).toList();
  }

  /** Whether a file lies in a folder below the base that is no key=value. */
  boolean hasPlainFolders() {
    return files.stream()
        .anyMatch(
            file ->
                Stream.iterate(
                        file.getPath().getParent(),
                        folder -> folder.depth() > base.depth(),
                        Path::getParent)
                    .anyMatch(folder -> folder.getName().indexOf('=') <= 0));
  }

  private void add(FileStatus place, FileSystem system) throws IOException {
    if (place.isDirectory()) {
      List<FileStatus> children =
          Arrays.stream(system.listStatus(place.getPath())).sorted().toList();
      if (children.stream().anyMatch(child -> TableFormat.isLog(child.getPath()))) {
        tables.add(place.getPath());
      }
      if (children.stream().anyMatch(child -> child.getPath().getName().equals(SinkLog.FOLDER))) {
        sinks.put(
            place.getPath(), SinkLog.committed(new Path(place.getPath(), SinkLog.FOLDER), system));
      }
      for (FileStatus child : children) {
        if (isVisible(child.getPath())) {
          add(child, system);
        }
      }
    } else if (!isOneFile()
        && (UNFINISHED.matcher(place.getPath().getName()).matches()
            || isUncommitted(place.getPath()))) {
      unfinished.add(place.getPath().getName());
    } else if (place.getLen() > 0) {
      files.add(place);
    }
  }

  /** Whether the user named the file itself. */
  boolean isOneFile() {
    return places.get(0).isFile() && places.get(0).getPath().depth() == base.depth();
  }

  List<String> notes() {
    return unfinished.isEmpty()
        ? List.of()
        : List.of(
            "Left out %s: by its name%s, such a file is still being written."
                .formatted(Text.list(unfinished), sinks.isEmpty() ? "" : " or its stream's log"));
  }
}
