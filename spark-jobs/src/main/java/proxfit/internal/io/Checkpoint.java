package proxfit.internal.io;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.spark.Failures;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * A journal in a folder, as files named IDENTITY-FIRSTSTEP.checkpoint. docs/faults.md gives their
 * layout.
 */
public final class Checkpoint implements Journal, Journal.Source {
  static final int FORMAT_VERSION = 1;

  private static final long MAGIC = 0x70726f7866697421L;
  private static final Pattern NAME = Pattern.compile("([0-9a-f]{16})-(\\d{1,18})\\.checkpoint");
  private static final long FLUSH_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private record Entry(long key, double[][] answer) {}

  private final FileSystem system;
  private final Path folder;
  private final Consumer<String> notes;
  private final TreeMap<Long, Path> unread = new TreeMap<>();
  private final TreeMap<Long, Entry> pending = new TreeMap<>();
  private Map<Long, Entry> loaded = Map.of();
  private String identity = "";
  private long lastFlush = System.nanoTime();
  private long replayed;
  private final Configuration hadoop;
  private final List<Checkpoint> parts = new ArrayList<>();

  public Checkpoint(String place, Configuration hadoop, Consumer<String> notes) {
    this.notes = notes;
    this.hadoop = hadoop;
    folder = Places.path(place);
    try {
      system = Places.fileSystem(folder, hadoop);
      if (!system.mkdirs(folder)) {
        throw new IOException("it is not a folder");
      }
    } catch (IOException e) {
      throw new InvalidSettingsException(
          "The checkpoint folder '" + place + "' cannot be used: " + Failures.reason(e));
    }
  }

  @Override
  public Journal.Source part(String name) {
    String place = new Path(folder, identity + "-" + named(RowTags.lot(name, 0))).toString();
    parts.add(new Checkpoint(place, hadoop, notes));
    return parts.get(parts.size() - 1);
  }

  private static String named(long hash) {
    return Text.format("%016x", hash);
  }

  @Override
  public boolean has(long hash) {
    try {
      return system.listStatus(folder, path -> path.getName().startsWith(named(hash))).length > 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Optional<Journal> open(long hash) {
    identity = named(hash);
    boolean foreign = false;
    try {
      for (FileStatus file : system.listStatus(folder)) {
        Matcher name = NAME.matcher(file.getPath().getName());
        if (name.matches()) {
          requireKnownVersion(file);
          foreign |= !name.group(1).equals(identity);
          if (name.group(1).equals(identity)) {
            unread.put(Long.parseLong(name.group(2)), file.getPath());
          }
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (!unread.isEmpty()) {
      notes.accept("Resuming from the checkpoint in " + Places.display(folder) + ".");
    } else if (foreign) {
      notes.accept(
          "The checkpoint in "
              + Places.display(folder)
              + " is from other data or settings, so it is left alone and this fit starts afresh.");
    }
    return Optional.of(this);
  }

  private void requireKnownVersion(FileStatus file) throws IOException {
    try (DataInputStream in = system.open(file.getPath())) {
      int version = file.getLen() >= 12 && in.readLong() == MAGIC ? in.readInt() : 0;
      if (version > FORMAT_VERSION) {
        throw Faults.unusable(
            "The checkpoint %s has format version %s, but this proxfit reads up to %s; upgrade"
                + " proxfit, or use another folder.",
            Places.display(file.getPath()), version, FORMAT_VERSION);
      }
    }
  }

  @Override
  public Optional<double[][]> recall(long step, long key) {
    Map.Entry<Long, Path> file = unread.floorEntry(step);
    if (file != null) {
      unread.headMap(step, true).clear();
      loaded = read(file.getValue());
    }
    Optional<double[][]> answer =
        Optional.ofNullable(loaded.get(step)).filter(entry -> entry.key == key).map(Entry::answer);
    if (answer.isPresent()) {
      replayed++;
      flush();
    }
    return answer;
  }

  /** The answers that did not have to be computed again. */
  public long replayed() {
    return replayed + parts.stream().mapToLong(Checkpoint::replayed).sum();
  }

  private Map<Long, Entry> read(Path file) {
    try (CheckedInputStream checked =
            new CheckedInputStream(new BufferedInputStream(system.open(file)), new CRC32());
        DataInputStream in = new DataInputStream(checked)) {
      long limit = system.getFileStatus(file).getLen() / 4;
      if (in.readLong() != MAGIC || in.readInt() != FORMAT_VERSION) {
        throw new IOException("no header");
      }
      Map<Long, Entry> entries = new HashMap<>();
      for (int left = count(in, limit); left > 0; left--) {
        long step = in.readLong();
        Entry entry = new Entry(in.readLong(), new double[count(in, limit)][]);
        for (int a = 0; a < entry.answer.length; a++) {
          entry.answer[a] = new double[count(in, limit / 2)];
          for (int j = 0; j < entry.answer[a].length; j++) {
            entry.answer[a][j] = in.readDouble();
          }
        }
        entries.put(step, entry);
      }
      if (checked.getChecksum().getValue() != in.readLong()) {
        throw new IOException("wrong checksum");
      }
      return entries;
    } catch (IOException e) {
      notes.accept(
          "The checkpoint file %s is torn, so its steps are computed again."
              .formatted(Places.display(file)));
      return Map.of();
    }
  }

  /** A damaged count must not decide how much is allocated. */
  private static int count(DataInputStream in, long limit) throws IOException {
    int count = in.readInt();
    if (count < 0 || count > limit) {
      throw new IOException("impossible count");
    }
    return count;
  }

  @Override
  public void record(long step, long key, double[][] answer) {
    pending.put(step, new Entry(key, Vec.copy(answer)));
    if (System.nanoTime() - lastFlush >= FLUSH_NANOS) {
      flush();
    }
  }

  @Override
  public void flush() {
    parts.forEach(Checkpoint::flush);
    if (pending.isEmpty()) {
      return;
    }
    Path file = new Path(folder, Text.format("%s-%010d.checkpoint", identity, pending.firstKey()));
    Path staging = file.suffix(".new");
    try {
      try (CheckedOutputStream checked =
              new CheckedOutputStream(system.create(staging, true), new CRC32());
          DataOutputStream out = new DataOutputStream(new java.io.BufferedOutputStream(checked))) {
        writeEntries(out);
        out.flush();
        out.writeLong(checked.getChecksum().getValue());
      }
      system.delete(file, false);
      if (!system.rename(staging, file)) {
        throw new IOException("Could not rename " + staging);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    pending.clear();
    lastFlush = System.nanoTime();
  }

  private void writeEntries(DataOutputStream out) throws IOException {
    out.writeLong(MAGIC);
    out.writeInt(FORMAT_VERSION);
    out.writeInt(pending.size());
    for (Map.Entry<Long, Entry> entry : pending.entrySet()) {
      out.writeLong(entry.getKey());
      out.writeLong(entry.getValue().key);
      out.writeInt(entry.getValue().answer.length);
      for (double[] array : entry.getValue().answer) {
        out.writeInt(array.length);
        for (double value : array) {
          out.writeDouble(value);
        }
      }
    }
  }

  /** Deletes this fit's files, once its result is safe. */
  public void discard() throws IOException {
    for (Checkpoint part : parts) {
      system.delete(part.folder, true);
    }
    for (FileStatus file :
        system.listStatus(
            folder, path -> path.getName().matches(identity + "-\\d+\\.checkpoint(\\.new)?"))) {
      system.delete(file.getPath(), false);
    }
  }
}
