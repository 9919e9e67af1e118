package proxfit.internal.design.terms;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** Tells columns that are not what they seem, by their names and profiles. */
public final class Suspicions {
  private static final Pattern AMOUNT =
      Pattern.compile(
          "[-(]?\\p{Sc} ?-?[\\d.,]+\\)?|-?[\\d.,]+\\h?(%|\\p{Sc})|-?\\d[\\d.,]*[.,]\\d+"
              + " ?\\p{L}{0,3}");

  private static final Pattern WITH_UNIT =
      Pattern.compile("-?\\d[\\d.,]*\\h?(\\p{L}[\\p{L}\\d/]{0,11}|°.?)");

  /** Up to this many whole amounts, such as "36 months" and "60 months", may well be categories. */
  private static final int AMOUNTS_AS_LEVELS = 10;

  /** What SAS, Stata, spreadsheets, databases and people write for a missing number. */
  private static final Pattern MARK =
      Pattern.compile(
          "(?i)[^\\p{L}\\d]+|\\.[a-z]|#.+|\\\\N|\\W*(n\\W?[ad]|nan|nat|nil|null|none|missing|unknown|blank|not"
              + " available)\\W*");

  /** One or two words beside this many different numbers are no levels of the same kind. */
  private static final int NUMBERS_BESIDE_MARKS = 5;

  /** Ids repeat a few times at most; a postcode or a product has this many rows on average. */
  private static final long ROWS_PER_LEVEL = 10;

  /** The names that pandas, Dask and R's readr give an index that had none, and Hudi's keys. */
  private static final Pattern INDEX =
      Pattern.compile(
          "__index_level_\\d+__|Unnamed:"
              + " \\d+(\\.\\d+)*|__null_dask_index__|_hoodie_\\w+|\\.\\.\\.1");

  /** Names that an index often gets, but that a feature may have too. */
  private static final Pattern COUNTER =
      Pattern.compile("X|(?i:index|level_0|id|row[_. ]?(id|nr|number|names?)?)");

  private Suspicions() {}

  /** Why the column is no feature unless it is asked for. */
  static Optional<String> reasonToLeaveOut(Schema schema, int position) {
    Schema.Field field = schema.fields().get(position);
    // Spark calls a first column with no name _c0, and the next _c1 only if there is no header.
    boolean index =
        INDEX.matcher(field.name()).matches()
            || (field.name().equals("_c0") && !schema.names().contains("_c1"));
    return Optional.ofNullable(field.marks().get(Marks.LEFT_OUT))
        .or(() -> Optional.of("only identifies rows").filter(reason -> index));
  }

  static Optional<String> aboutCounter(Cells cells, ColumnProfile column) {
    return COUNTER.matcher(cells.name()).matches()
            && column.greatest - column.least + 1 == column.numbers
        ? Optional.of(
            ("The column %s seems to number the rows, which gives the label away if they"
                    + " are sorted; --exclude leaves it out.")
                .formatted(cells.quotedName()))
        : Optional.empty();
  }

  /** For a column of text in which a word such as NA counts as missing. */
  static Optional<String> aboutMissingWord(ColumnProfile column, Wording wording) {
    return column.missingWord.isEmpty() || column.words <= column.numbers
        ? Optional.empty()
        : Optional.of(
            "if %s is a level, give %s or the words that do mean missing"
                .formatted(Text.quote(column.missingWord), wording.noMissingWords()));
  }

  static void requireNumbers(Cells cells, ColumnProfile column) {
    if (column.words > 0) {
      throw strayWords(cells, column, "");
    }
  }

  static UnusableDataException strayWords(Cells cells, ColumnProfile column, String otherRemedy) {
    boolean marks =
        !Double.isNaN(Decimal.POINT.parse(column.wordExample))
            || !Double.isNaN(Decimal.COMMA.parse(column.wordExample));
    return Faults.unusable(
        "The column %s should hold numbers, but has %s, such as %s%s",
        cells.quotedName(),
        Text.count(column.words, "other value"),
        Text.quote(column.wordExample),
        marks && cells.wording() == Wording.FLAGS
            ? "; give --decimal point or --decimal comma."
            : "; mend that, or name a word for missing with "
                + cells.wording().of(Wording.Option.MISSING_WORDS)
                + otherRemedy
                + ".");
  }

  /** Whether the words stand for missing numbers, however many cells they fill. */
  static boolean marksMissingNumbers(ColumnProfile column) {
    Set<String> words = column.someWords;
    boolean manyNumbers =
        column.tooManyLevels || column.levels.size() - words.size() >= NUMBERS_BESIDE_MARKS;
    return column.numbers > 0
        && words.size() < ColumnProfile.KEPT_WORDS
        && (words.stream().allMatch(word -> MARK.matcher(word).matches())
            || (manyNumbers
                && words.size() <= 2
                && words.stream().noneMatch(word -> word.matches(".*\\d.*"))));
  }

  /** What a column of text looks like, if not like categories. */
  static Optional<String> otherKind(ColumnProfile column) {
    String example = column.wordExample;
    if (Text.isDate(example)) {
      return Optional.of("dates or times");
    }
    Matcher unit = WITH_UNIT.matcher(example);
    Set<String> levels = column.levels.keySet();
    boolean amounts =
        (example.length() < 50 && AMOUNT.matcher(example).matches())
            || (unit.matches()
                && levels.stream().allMatch(level -> level.endsWith(unit.group(1)))
                && (levels.size() > AMOUNTS_AS_LEVELS
                    || levels.stream().anyMatch(level -> level.matches("-?\\d+[.,]\\d.*"))));
    return Optional.of("numbers with a unit or an unclear mark").filter(kind -> amounts);
  }

  static void refuseUnlikelyCategories(Cells cells, ColumnProfile column) {
    if (column.numbers >= column.words || marksMissingNumbers(column)) {
      String option = cells.wording().of(Wording.Option.CATEGORICAL);
      throw strayWords(cells, column, ", or give %s if they are all categories".formatted(option));
    }
    boolean unique =
        column.tooManyLevels
            || (column.levels.size() > ScannedColumn.IMPLICIT_LEVELS
                && ROWS_PER_LEVEL * column.levels.size() > column.rows())
            || (column.levels.size() >= 20 && 2L * column.levels.size() > column.rows())
            || (column.rows() >= 8 && column.levels.size() == column.rows());
    String count = column.tooManyLevels ? "very many" : "" + column.levels.size();
    String ids = "ids or free text, with " + count + " different values";
    Optional<String> kind = otherKind(column).or(() -> Optional.of(ids).filter(any -> unique));
    if (kind.isPresent()) {
      throw Faults.unusable(
          "The column %s looks like %s, such as %s; %s, %s, or ask for categories with %s or %s.",
          cells.quotedName(),
          kind.get(),
          Text.quote(column.wordExample),
          Text.isDate(column.wordExample) ? cells.termsOfTimes() : "make plain numbers of it",
          cells.wording().leaveOut(),
          cells.wording().of(Wording.Option.CATEGORICAL),
          cells.wording().of(Wording.Option.HASH));
    }
  }

  /** "North" and "north." may be meant as one level, or as two; only the user knows. */
  static Optional<String> aboutLookAlikes(Cells cells, List<String> levels) {
    return aboutLookAlikes(cells.quotedName(), levels);
  }

  /** The same for a column whose levels only the fit has seen. */
  public static Optional<String> aboutLookAlikes(String quotedName, List<String> levels) {
    Map<String, String> byCore = new HashMap<>();
    for (String level : levels) {
      Predicate<String> isPlain = value -> level.contains(".") || !level.matches("\\d.*");
      Supplier<String> core =
          () ->
              Text.folded(java.text.Normalizer.normalize(level, java.text.Normalizer.Form.NFKC))
                  .replaceAll("\\s|[.,;]$", "");
      String other = byCore.put(Levels.valueOf(level).filter(isPlain).orElseGet(core), level);
      if (other != null) {
        return Optional.of(
            ("The column %s has levels that differ only in case, spacing, zeros or"
                    + " punctuation, such as %s; they are kept apart.")
                .formatted(quotedName, Text.list(List.of(other, level))));
      }
    }
    return Optional.empty();
  }
}
