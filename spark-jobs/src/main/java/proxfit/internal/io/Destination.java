package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.spark.Failures;
import proxfit.internal.text.Text;

/**
 * An output that appears whole or not at all. It is written beside its place and then renamed.
 *
 * <p>No file system swaps two folders in one step, so an old result first moves to
 * NAME.proxfit-old. If a crash leaves it there, with no whole new one in its place, the next
 * command moves it back.
 */
public final class Destination {
  private static final Pattern OWN_FILES =
      Pattern.compile(
          String.join(
              "|",
              "(coefficients|covariance|effects|groups|path|sweep|tests|truth)\\.csv",
              "summary\\.json",
              "report\\.html",
              "model|data|part-.*",
              "_SUCCESS|_PROXFIT",
              "\\..*\\.crc|\\.DS_Store"));
  private static final long ABANDONED_MILLIS = TimeUnit.DAYS.toMillis(2);

  /** Writes a file or folder at the given path. */
  public interface Content {
    void writeTo(Path staging) throws IOException;
  }

  private final FileSystem system;
  private final Configuration hadoop;
  private final Path target;
  private final boolean overwrite;
  private final boolean folder;

  /** The identity of the only result that may be replaced; null if any may. */
  private @Nullable String expected;

  /** Refuses at once an output that exists or cannot be written. */
  public Destination(String place, boolean folder, boolean overwrite, Configuration hadoop) {
    this.hadoop = hadoop;
    this.overwrite = overwrite;
    this.folder = folder;
    try {
      system = Places.fileSystem(Places.path(place), hadoop);
      target = system.makeQualified(Places.path(place));
      if (target.isRoot()) {
        throw new InvalidSettingsException("The output cannot be a root folder.");
      }
      inTurn(
          () -> {
            recover();
            requireFree();
          });
    } catch (IOException e) {
      throw new InvalidSettingsException(
          "The output '" + place + "' cannot be written: " + Failures.reason(e));
    }
  }

  public FileSystem fileSystem() {
    return system;
  }

  /** Refuses to replace something that the command still has to read. */
  public void requireApartFrom(String input) {
    if (holds(input)) {
      throw new InvalidSettingsException(
          "The output would replace the input '" + input + "'; choose another --out.");
    }
  }

  public boolean holds(String place) {
    try {
      return Places.isWithin(Places.path(place), target, hadoop);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether an earlier result is there. */
  public boolean hasResult() throws IOException {
    return system.exists(new Path(target, Marker.NAME));
  }

  private interface Step {
    void run() throws IOException;
  }

  private void inTurn(Step step) throws IOException {
    try (OutputLock unused = new OutputLock(target, system)) {
      step.run();
    }
  }

  /**
   * For a result that builds on the present one: {@link #write} fails if another command has
   * replaced that.
   */
  public void expectUnchanged() throws IOException {
    inTurn(() -> expected = Marker.identity(target, system));
  }

  /** Whether another command has done so. */
  public boolean isSuperseded() throws IOException {
    try (OutputLock unused = new OutputLock(target, system)) {
      return hasChanged();
    }
  }

  private boolean hasChanged() throws IOException {
    return expected != null
        && system.exists(target)
        && !expected.equals(Marker.identity(target, system));
  }

  private static Path backupOf(Path path) {
    return path.suffix(".proxfit-old");
  }

  /** Where a result is: at its place, or where a crash in the middle of replacing it left it. */
  public static Path locate(String place, Configuration hadoop) throws IOException {
    FileSystem system = Places.fileSystem(Places.path(place), hadoop);
    Path path = system.makeQualified(Places.path(place));
    // The model/ of a result goes wherever that is.
    if (path.getName().equals("model")
        && !path.getParent().isRoot()
        && isInBackup(path.getParent(), system)) {
      return new Path(backupOf(path.getParent()), path.getName());
    }
    return isInBackup(path, system) ? backupOf(path) : path;
  }

  /**
   * A rename that copies may break off on either move, and leave a part in one of the two places.
   */
  private static boolean isInBackup(Path path, FileSystem system) throws IOException {
    if (!system.exists(backupOf(path))) {
      return false;
    }
    if (system.getFileStatus(backupOf(path)).isFile()) {
      return !system.exists(path);
    }
    return Marker.isWhole(backupOf(path), system)
        && (!system.exists(path)
            || (!Marker.isWhole(path, system)
                && Arrays.stream(system.listStatus(path))
                    .allMatch(entry -> OWN_FILES.matcher(entry.getPath().getName()).matches())));
  }

  private String stagingPrefix() {
    return "." + target.getName() + ".proxfit-new-";
  }

  private Path staging() {
    return Places.child(target.getParent(), stagingPrefix() + UUID.randomUUID());
  }

  private void recover() throws IOException {
    if (isInBackup(target, system)) {
      system.delete(target, true);
      move(backupOf(target), target);
    }
  }

  private void requireFree() throws IOException {
    if (!system.exists(target)) {
      return;
    }
    String name = "'" + Places.display(target) + "'";
    boolean isFolder = system.getFileStatus(target).isDirectory();
    List<String> entries =
        isFolder
            ? Arrays.stream(system.listStatus(target))
                .map(status -> status.getPath().getName())
                .sorted()
                .toList()
            : List.of();
    if (isFolder != folder || (!entries.isEmpty() && !entries.contains(Marker.NAME))) {
      throw new InvalidSettingsException(
          name
              + " exists and is not a proxfit result of this kind, so it is never replaced; choose"
              + " another --out.");
    }
    if (!overwrite) {
      throw new InvalidSettingsException(name + " exists; give --overwrite to replace it.");
    }
    Predicate<String> isForeign =
        entry ->
            !OWN_FILES.matcher(entry).matches()
                || (entry.equals("data") && !entries.contains("truth.csv"));
    List<String> foreign = entries.stream().filter(isForeign).toList();
    if (!foreign.isEmpty()) {
      throw new InvalidSettingsException(
          ("%s holds %s, which proxfit did not write and will not delete; move that away, or"
                  + " choose another --out.")
              .formatted(name, Text.list(foreign)));
    }
  }

  public void write(Content content) throws IOException {
    Path staging = staging();
    try {
      content.writeTo(staging);
      if (folder) {
        Marker.write(staging, system, UUID.randomUUID().toString());
      }
      inTurn(
          () -> {
            recover();
            if (hasChanged()) {
              throw new IOException(
                  "Another command has replaced '" + Places.display(target) + "' meanwhile.");
            }
            requireFree();
            replaceBy(staging);
            expected = null;
          });
    } finally {
      system.delete(staging, true);
    }
    for (FileStatus left :
        system.listStatus(target.getParent(), path -> path.getName().startsWith(stagingPrefix()))) {
      if (System.currentTimeMillis() - left.getModificationTime() > ABANDONED_MILLIS) {
        system.delete(left.getPath(), true);
      }
    }
  }

  private void replaceBy(Path staging) throws IOException {
    discardBackup();
    boolean vacant = !system.exists(target);
    try {
      if (!vacant) {
        if (folder) {
          // A user may have edited its files since it was listed.
          Marker.write(target, system, Marker.identity(target, system));
        }
        move(target, backupOf(target));
        vacant = true;
      }
      move(staging, target);
    } catch (IOException | RuntimeException e) {
      try {
        if (vacant) {
          system.delete(target, true);
        }
        recover();
      } catch (IOException | RuntimeException again) {
        e.addSuppressed(again);
      }
      throw e;
    }
    discardBackup();
  }

  /** The marker goes first, so that a half-deleted backup is never mistaken for a result. */
  private void discardBackup() throws IOException {
    if (system.exists(backupOf(target))) {
      if (folder) {
        system.delete(new Path(backupOf(target), Marker.NAME), false);
      }
      system.delete(backupOf(target), true);
    }
  }

  private void move(Path from, Path to) throws IOException {
    if (!system.rename(from, to)) {
      throw new IOException("Could not rename " + from + " to " + to);
    }
  }

  /** Writes a file and forces it to the disk. */
  public void writeText(Path file, Iterator<String> lines) throws IOException {
    try (org.apache.hadoop.fs.FSDataOutputStream out = system.create(file, false)) {
      Writer writer = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
      while (lines.hasNext()) {
        writer.append(lines.next()).append('\n');
      }
      writer.flush();
      if (out.hasCapability("hsync")) {
        out.hsync();
      }
    }
  }
}
