package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.TestSpark;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Decimal;

/** A file as people save it is read as the clean one is. */
class TextFilesTest {
  private static final String CLEAN =
      "größe,region,y\n1234.5,north,1\n-0.25,\"south; \"\"far\"\"\",0\n17,Zürich,1\n";
  private static final List<List<Object>> EXPECTED =
      List.of(
          List.of(1234.5, "north", 1.0),
          List.of(-0.25, "south; \"far\"", 0.0),
          List.of(17.0, "Zürich", 1.0));

  @TempDir Path folder;

  private Table read(String name, byte[] bytes, ReadOptions options) throws IOException {
    return TableReader.read(
        TestSpark.SPARK, Files.write(folder.resolve(name), bytes).toString(), options);
  }

  private Table read(String text) throws IOException {
    return read("data", text.getBytes(UTF_8), ReadOptions.DETECT);
  }

  private static List<List<Object>> values(Table table) {
    ColumnNames names = new ColumnNames(table.columns().names());
    List<Cells> columns =
        Stream.of("größe", "region", "y")
            .map(name -> new Cells(table.columns(), names.find(name).orElseThrow(), List.of()))
            .toList();
    return table.rows().collect().stream()
        .map(
            row ->
                columns.stream()
                    .<Object>map(
                        cells ->
                            Double.isNaN(cells.number(cells.value(SparkCells.of(row))))
                                ? Cells.level(cells.value(SparkCells.of(row)))
                                : (Object) cells.number(cells.value(SparkCells.of(row))))
                    .toList())
        .toList();
  }

  static Stream<String> layouts() {
    return Stream.of(
        CLEAN,
        "\ufeff" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replaceFirst("\n", "\r\n"),
        CLEAN.strip(),
        CLEAN.replace(',', '\t'),
        CLEAN.replace(',', '|'),
        CLEAN.replace(',', ';').replace('.', ','),
        CLEAN.replace(',', ';').replace('.', ',').replace("1234", "1.234"),
        "sep=;\n" + CLEAN.replace(',', ';'),
        CLEAN.replace("1234.5", "\"1,234.5\""),
        CLEAN.replace("1234", "1\u00a0234"),
        CLEAN.replace("-", "\u2212"),
        CLEAN.replace("größe,region", " GRÖßE , Region "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("1\n", "1,,\n"),
        "Sales, 2024\n\n" + CLEAN,
        "Report,,\n# made today\n" + CLEAN,
        CLEAN.replace("\"\"far\"\"", "\\\"far\\\"").replace("\\\"\"", "\\\"\""),
        CLEAN.replace("\n17", "\ngröße,region,y\n17"),
        java.text.Normalizer.normalize(CLEAN, java.text.Normalizer.Form.NFD));
  }

  @ParameterizedTest
  @MethodSource("layouts")
  void layoutsGiveTheSameValues(String text) throws IOException {
    assertThat(values(read(text))).isEqualTo(EXPECTED);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UTF-16",
        "UTF-16LE",
        "UTF-16BE",
        "x-UTF-16LE-BOM",
        "X-UTF-32LE-BOM",
        "windows-1252"
      })
  void encodingsGiveTheSameValues(String encoding) throws IOException {
    assertThat(
            values(read("data.csv", CLEAN.getBytes(Charset.forName(encoding)), ReadOptions.DETECT)))
        .isEqualTo(EXPECTED);
  }

  @Test
  void aGivenCodePageIsUsedAndAWrongOneRefused() throws IOException {
    byte[] bytes = CLEAN.getBytes(Charset.forName("IBM850"));
    assertThat(
            values(
                read(
                    "a.csv",
                    bytes,
                    new ReadOptions(
                        null, Charset.forName("IBM850"), null, null, null, true, false, null))))
        .isEqualTo(EXPECTED);
    assertThatThrownBy(
            () ->
                read(
                    "a.csv",
                    bytes,
                    new ReadOptions(null, UTF_8, null, null, null, true, false, null)))
        .hasMessageContaining("--encoding");
  }

  @Test
  void aStrayByteDoesNotTurnUtf8IntoACodePage() {
    byte[] bytes = CLEAN.getBytes(UTF_8);
    bytes[bytes.length - 5] = (byte) 0xe9;
    assertThatThrownBy(() -> read("a.csv", bytes, ReadOptions.DETECT))
        .hasMessageContaining("not valid UTF-8");
  }

  @Test
  void aQuotedLineBreakStaysInItsCell() throws IOException {
    assertThat(values(read(CLEAN.replace("north", "\"nor\r\nth\""))).get(0).get(1))
        .isEqualTo("nor\nth");
  }

  private static byte[] gzip(String text) throws IOException {
    java.io.ByteArrayOutputStream bytes = new java.io.ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  @Test
  void foldersGlobsAndGzipAreRead() throws IOException {
    Files.write(folder.resolve("a 1.csv.gz"), gzip(CLEAN));
    Files.writeString(folder.resolve("b[2].csv"), "Title\n" + CLEAN);
    Files.writeString(folder.resolve("_SUCCESS"), "x");
    Map.of("", 6, "/*.gz", 3, "/b[2].csv", 3)
        .forEach(
            (pattern, rows) ->
                assertThat(
                        values(
                            TableReader.read(
                                TestSpark.SPARK, folder + pattern, ReadOptions.DETECT)))
                    .hasSize(rows)
                    .containsAll(EXPECTED));
    Files.writeString(folder.resolve("c.csv"), CLEAN.replace("region,y", "y,region"));
    assertThatThrownBy(
            () ->
                TableReader.read(TestSpark.SPARK, folder.toString(), ReadOptions.DETECT)
                    .rows()
                    .count())
        .hasMessageContaining("'c.csv' does not have the first file's header");
  }

  @Test
  void aGzipFileThatWasCutShortIsRefused() throws IOException {
    byte[] whole =
        gzip(
            "a,b\n"
                + IntStream.range(0, 400_000)
                    .mapToObj(i -> i + ",1\n")
                    .collect(Collectors.joining()));
    assertThatThrownBy(
            () ->
                read("cut.csv.gz", Arrays.copyOf(whole, whole.length - 999), ReadOptions.DETECT)
                    .rows()
                    .count())
        .hasMessageContaining("cannot be read");
  }

  @Test
  void splitsShareNoLineAndMissNone() throws IOException {
    String text = "ab\r\ncd\n\nefg\rh";
    String file = Files.writeString(folder.resolve("lines"), text).toString();
    Configuration hadoop = new Configuration();
    for (int cut = 1; cut < text.length(); cut++) {
      try (InputStream first = new TextSplit(file, 0, cut).open(hadoop);
          InputStream second = new TextSplit(file, cut, Long.MAX_VALUE).open(hadoop)) {
        String start = new String(first.readAllBytes(), UTF_8);
        assertThat(start + new String(second.readAllBytes(), UTF_8)).isEqualTo(text);
        assertThat(start).matches("(?s).*[\r\nh]");
      }
    }
  }

  @Test
  void aLargeFileIsSplitUnlessItsCellsSpanLines() throws IOException {
    String body = "a,b\n" + "1234567890,1234567890\n".repeat(300_000);
    Table table = read(body);
    assertThat(List.of(table.rows().count(), (long) table.rows().getNumPartitions()))
        .containsExactly(300_000L, 2L);
    byte[] late = (body + "\"x\ny\",1\n").getBytes(UTF_8);
    assertThatThrownBy(() -> read("late.csv", late, ReadOptions.DETECT).rows().count())
        .hasMessageContaining("--multiline");
    assertThat(
            read("late.csv", late, new ReadOptions(null, null, null, null, null, true, true, null))
                .rows()
                .count())
        .isEqualTo(300_001);
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        Arguments.of("a,b,c\n1,2,3\n4,5\n6,7,8\n", "Line 3 of 'data' has 2 cells"),
        Arguments.of("a,b\n1,2\n3,4,5\n6,7\n", "has 3 cells"),
        Arguments.of("a,b\n1,\"2\n3,4\n", "quote that is not closed"),
        Arguments.of("a,b\n1,\"x\n3,\"y\n5,z\n", "quote that is not closed"),
        Arguments.of("1,2\n3,4\n", "--no-header"),
        Arguments.of("a,a\n1,2\n", "two columns named 'a'"),
        Arguments.of("\n\n", "no rows"),
        Arguments.of("PK\3\4\0\0\0abcdefghijklmnop", "not a text file"),
        Arguments.of("a,".repeat(1 << 20) + "z\n1\n", "columns, which is the limit"),
        Arguments.of("{\"a\":1}\n{\"a\":2}{\"a\":3}\n", "Line 2"),
        Arguments.of("1 3:1 3:2\n", "index 3 twice"),
        Arguments.of("1 3:1\n0 x:2\n", "Line 2 of 'data' has 'x:2'"),
        Arguments.of("1 9999999999:1\n", "the limit"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("refusals")
  void aBrokenFileIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> read(text).rows().count()).hasMessageContaining(cause);
  }

  @Test
  void anEndlessLineIsRefused() {
    assertThatThrownBy(() -> read("a".repeat(TextSample.MAX_LINE + 9)))
        .hasMessageContaining("characters, which is the limit");
  }

  @Test
  void libsvmTakesEveryCommonForm() throws IOException {
    List<Row> rows =
        read("# comment\n+1\tqid:3 7:0.5  2:-1e1 # note\r\n-1\n\n-1 0:4\n").rows().collect();
    assertThat(rows)
        .containsExactly(
            RowFactory.create("+1", Vectors.sparse(8, new int[] {2, 7}, new double[] {-10, 0.5})),
            RowFactory.create("-1", Vectors.dense(new double[0])),
            RowFactory.create("-1", Vectors.dense(new double[] {4})));
  }

  @ParameterizedTest
  @ValueSource(strings = {"1d", "0x10", "1e", ".", "-", "1,23.5", "12,34,5", "1 2", "1.2.3", "e5"})
  void nearNumbersAreNoNumbers(String text) {
    assertThat(Decimal.POINT.parse(text)).isNaN();
  }
}
