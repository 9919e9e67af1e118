package proxfit.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A folder of a saved model, on a local disk or on any file system of Hadoop's. */
public interface Folder {
  Folder child(String name);

  /** The names in it, sorted; none if it is no folder. */
  List<String> list() throws IOException;

  /** A number that changes when the file is replaced; −1 if there is none. */
  long stamp(String name) throws IOException;

  InputStream open(String name) throws IOException;

  /** With any folders that are missing. */
  OutputStream create(String name) throws IOException;

  /** A file of lines about groups. */
  default Lines lines(String name) throws IOException {
    try (BufferedReader in = new BufferedReader(new InputStreamReader(open(name), UTF_8))) {
      return new Lines.Held(String.valueOf(in.readLine()), in.lines().toList());
    }
  }

  /** On this machine's disk. */
  record Local(java.nio.file.Path path) implements Folder {
    @Override
    public Folder child(String name) {
      return new Local(path.resolve(name));
    }

    @Override
    public List<String> list() {
      return Stream.ofNullable(path.toFile().list()).flatMap(Arrays::stream).sorted().toList();
    }

    @Override
    public long stamp(String name) throws IOException {
      return Files.exists(path.resolve(name))
          ? Files.getLastModifiedTime(path.resolve(name)).to(TimeUnit.NANOSECONDS)
          : -1;
    }

    @Override
    public InputStream open(String name) throws IOException {
      return Files.newInputStream(path.resolve(name));
    }

    @Override
    public OutputStream create(String name) throws IOException {
      Files.createDirectories(path.resolve(name).getParent());
      return Files.newOutputStream(path.resolve(name));
    }

    @Override
    public String toString() {
      return path.toString();
    }
  }
}
