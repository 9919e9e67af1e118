package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import proxfit.ProxfitException;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Text;

/**
 * A Jazzer target: each parser either reads its input or refuses it with one of proxfit's errors.
 */
public final class ParserFuzzer {
  private static final TextSplit SPLIT = new TextSplit("fuzz", 0, Long.MAX_VALUE);

  private ParserFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    String text = new String(input, UTF_8);
    List<Callable<?>> parsers =
        List.of(
            () -> {
              TextSample sample = TextSample.read(new ByteArrayInputStream(input), null, "fuzz");
              return drain(
                  new CsvParser(CsvLayout.detect(sample, ReadOptions.DETECT, "fuzz"), true),
                  sample.text());
            },
            () -> LibsvmParser.recognises(text) + "" + drain(new LibsvmParser(), text),
            () -> Losses.parse(text),
            () -> readsBack(new Formula(text)),
            () ->
                new Constraints(List.of(text))
                    .region(new TermNames(List.of("a", "b", "c=d"), List.of(), List.of())));
    for (Callable<?> parser : parsers) {
      try {
        parser.call();
      } catch (ProxfitException refusal) {
        assertThat(refusal.getMessage()).isNotBlank();
      }
    }
    double number = Decimal.PLAIN.parse(text);
    if (!Double.isNaN(number) && text.matches("[-+.\\deE]+")) {
      assertThat(number).isEqualTo(Double.parseDouble(text));
    }
    if (!Text.trim(text).isEmpty()
        && !text.contains("\r")
        && !text.contains("\\")
        && text.equals(Text.trim(text))) {
      assertThat(
              new CsvRecords(new StringReader(Text.csvLine(Stream.of(text, text), ',')), ',')
                  .next())
          .map(Text::unguard)
          .containsExactly(text, text);
    }
  }

  private static int drain(TextRows.Parser parser, String text) throws Exception {
    Callable<Row> rows = parser.open(new StringReader(text), SPLIT);
    int count = 0;
    while (rows.call() != null) {
      count++;
    }
    return count;
  }

  /** A model stores each calculation as its text, so that has to parse to the same. */
  private static boolean readsBack(Formula formula) {
    formula
        .alone()
        .variables()
        .forEach(
            variable ->
                assertThatCode(
                        () ->
                            assertThat(Variable.ofValue(variable.node()).column())
                                .isEqualTo(variable.column()))
                    .doesNotThrowAnyException());
    return true;
  }
}
