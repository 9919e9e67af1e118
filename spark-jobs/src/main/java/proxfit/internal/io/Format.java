package proxfit.internal.io;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.text.Text;

/** The kinds of source. */
public enum Format {
  CSV("csv", "tsv", "tab"),
  PARQUET("parquet", "pq"),
  ORC("orc"),
  JSON("json", "jsonl", "ndjson"),
  LIBSVM("libsvm", "svm", "svmlight"),
  TABLE;

  private final String extensions;

  Format(String... extensions) {
    this.extensions =
        ".*\\.(" + String.join("|", extensions) + ")(\\.(" + Compression.EXTENSIONS + "))?";
  }

  public static Optional<Format> ofFileName(String name) {
    Predicate<Format> matches =
        format -> format != TABLE && name.toLowerCase(Locale.ROOT).matches(format.extensions);
    return Arrays.stream(values()).filter(matches).findFirst();
  }

  /** The format of a user's name for it; null for null. */
  public static @Nullable Format parse(@Nullable String name) {
    if (name == null) {
      return null;
    }
    String unknown =
        "Unknown format %s; choose from csv, tsv, json, libsvm, parquet, orc and table."
            .formatted(Text.quote(name));
    return name.equalsIgnoreCase("table")
        ? TABLE
        : ofFileName("." + name).orElseThrow(() -> new InvalidSettingsException(unknown));
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
