package proxfit.internal.io;

import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/** A hidden file beside an output, which lets one command at a time look at it or replace it. */
final class OutputLock implements Closeable {
  /** It is held for two renames, so one that has stood this long was left by a crash. */
  private static final long ABANDONED_MILLIS = 60_000;

  private static final long POLL_MILLIS = 50;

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
          close();
        }
        Thread.sleep(POLL_MILLIS);
      } catch (FileNotFoundException e) {
        // It is free again.
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new java.io.InterruptedIOException("The wait for " + file + " was interrupted.");
      }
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
      system.create(file, false).close();
      return true;
    } catch (IOException e) {
      if (e instanceof org.apache.hadoop.fs.FileAlreadyExistsException || system.exists(file)) {
        return false;
      }
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    system.delete(file, false);
  }
}
