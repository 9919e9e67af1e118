package proxfit.internal.io;

import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Timer;
import java.util.TimerTask;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/** A hidden file beside an output, which lets one command at a time look at it or replace it. */
final class OutputLock implements Closeable {
  /** Its holder renews it, so one that has stood this long was left by a crash. */
  private static final long ABANDONED_MILLIS = 60_000;

  private static final long POLL_MILLIS = 50;

  /** Without this, S3A looks for the file and then writes it, and two commands may both succeed. */
  private static final String ONLY_IF_ABSENT = "fs.option.create.conditional.overwrite";

  private final Timer renewal;
  private boolean held;
  private final FileSystem system;
  private final Path file;

  /** Waits for its turn. */
  OutputLock(Path target, FileSystem system) throws IOException {
    this.system = system;
    file = Places.child(target.getParent(), "." + target.getName() + ".proxfit-lock");
    long made = 0;
    long since = 0;
    while (!take()) {
      try {
        long found = system.getFileStatus(file).getModificationTime();
        // The file system's clock may be ahead of this one.
        since = found == made ? since : Math.min(found, System.currentTimeMillis());
        made = found;
        if (System.currentTimeMillis() - since > ABANDONED_MILLIS) {
          system.delete(file, false);
        }
        Thread.sleep(POLL_MILLIS);
      } catch (FileNotFoundException e) {
        // It is free again.
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new java.io.InterruptedIOException("The wait for " + file + " was interrupted.");
      }
    }
    held = true;
    renewal = new Timer("proxfit-lock", true);
    TimerTask renew =
        new TimerTask() {
          @Override
          public void run() {
            renew();
          }
        };
    renewal.schedule(renew, ABANDONED_MILLIS / 4, ABANDONED_MILLIS / 4);
  }

  /** An object store renames by copying, which may take many minutes. */
  private synchronized void renew() {
    try {
      if (held) {
        system.create(file, true).close();
      }
    } catch (IOException e) {
      // There are further tries before it counts as abandoned.
    }
  }

  private boolean take() throws IOException {
    if (!system.exists(file.getParent())) {
      system.mkdirs(file.getParent());
    }
    if (system instanceof RawLocalFileSystem disk) {
      // Hadoop's own test and creation are two steps there.
      return disk.pathToFile(file).createNewFile();
    }
    try {
      FSDataOutputStreamBuilder<?, ?> creation = system.createFile(file);
      creation.overwrite(false).recursive().opt(ONLY_IF_ABSENT, "true");
      creation.build().close();
      return true;
    } catch (IOException e) {
      if (e instanceof org.apache.hadoop.fs.FileAlreadyExistsException || system.exists(file)) {
        return false;
      }
      throw e;
    }
  }

  @Override
  public synchronized void close() throws IOException {
    held = false;
    renewal.cancel();
    system.delete(file, false);
  }
}
