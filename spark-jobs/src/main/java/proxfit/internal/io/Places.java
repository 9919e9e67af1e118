package proxfit.internal.io;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import proxfit.InvalidSettingsException;

/** Hadoop paths as users mean them. */
public final class Places {
  private Places() {}

  public static Path path(String text) {
    if (text.isBlank()) {
      throw new InvalidSettingsException("A path is empty.");
    }
    // Hadoop takes a colon in a relative name for the end of a scheme.
    boolean isAbsolute = text.matches("[A-Za-z][\\w+.-]*:/.*") || text.startsWith("/");
    return new Path(isAbsolute || !text.contains(":") ? text : "./" + text);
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
    if (!(system instanceof LocalFileSystem local)) {
      return system;
    }
    FileSystem disk = new LocalDisk();
    disk.initialize(local.getUri(), hadoop);
    return local.getRawFileSystem().getClass() == RawLocalFileSystem.class
        ? disk
        : local.getRawFileSystem();
  }

  public static boolean isGlob(String text) {
    return text.matches(".*[*?\\[{].*");
  }

  /**
   * Whether one path is the other or lies below it, on the same file system or in the same bucket.
   */
  public static boolean isWithin(Path inner, Path outer, Configuration hadoop) throws IOException {
    URI one = resolved(inner, hadoop);
    URI other = resolved(outer, hadoop);
    // Two schemes may name one store, as s3 and s3a do, and a default port may be left out.
    boolean sameStore =
        (one.getAuthority() == null || other.getAuthority() == null)
            ? one.getScheme().equals(other.getScheme())
            : host(one).equalsIgnoreCase(host(other))
                && (one.getPort() == other.getPort() || one.getPort() < 0 || other.getPort() < 0);
    return sameStore && (one.getPath() + "/").startsWith(other.getPath() + "/");
  }

  private static String host(URI uri) {
    return uri.getAuthority().replaceFirst(":\\d+$", "");
  }

  /** Without opening its file system, unless that is a local one with links. */
  private static URI resolved(Path path, Configuration hadoop) throws IOException {
    boolean isLocal = path.toUri().getScheme() == null;
    URI uri = isLocal ? path.getFileSystem(hadoop).makeQualified(path).toUri() : path.toUri();
    return uri.getScheme().equals("file")
        ? new Path("file", null, new java.io.File(uri.getPath()).getCanonicalPath()).toUri()
        : uri;
  }

  /**
   * For Spark's readers, which take every path for a glob, and some of which split it at commas.
   */
  public static String escapeGlob(Path path) {
    return path.toString().replaceAll("[*?\\[\\]{}\\\\]", "\\\\$0").replace(",", "{\\,}");
  }
}
