package proxfit.internal.table;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.sql.Row;
import proxfit.internal.design.columns.Pixels;
import proxfit.internal.io.Table;
import proxfit.internal.spark.Serialized;
import proxfit.internal.text.Faults;
import scala.Tuple2;

/**
 * Finds the row of an image that could not be used. A scan reads only the columns in use, and so
 * cannot name it.
 */
public final class BadImages {
  private BadImages() {}

  /** The same failure, with the image's name if it is about one. */
  public static RuntimeException named(Table table, RuntimeException failure) {
    Pixels.Fault fault = Pixels.faultOf(failure).orElse(null);
    Optional<String> name = fault == null ? Optional.empty() : nameOf(table, fault.hash);
    return fault == null || name.isEmpty()
        ? failure
        : Faults.unusable("The image %s %s.", name.get(), fault.predicate);
  }

  private static Optional<String> nameOf(Table table, String hash) {
    int path = List.of(table.schema().fieldNames()).indexOf("path");
    Function<Tuple2<Row, Long>, Boolean> hasImage =
        numbered ->
            IntStream.range(0, numbered._1().size())
                .anyMatch(
                    j ->
                        numbered._1().get(j) instanceof byte[] file
                            && DigestUtils.md5Hex(file).equals(hash));
    Function<Tuple2<Row, Long>, Serialized<String>> nameOf =
        numbered ->
            new Serialized<>(
                path >= 0
                    ? "'" + numbered._1().get(path) + "'"
                    : "in row " + (numbered._2() + 1) + ", with the MD5 hash " + hash + ",");
    return table.rows().zipWithIndex().filter(hasImage).map(nameOf).take(1).stream()
        .findFirst()
        .map(Serialized::content);
  }
}
