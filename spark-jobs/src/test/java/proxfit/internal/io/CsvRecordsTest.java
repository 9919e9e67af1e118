package proxfit.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CsvRecordsTest {
  /** Each reading gives at most so many characters, so that a buffer ends at every place. */
  private static Reader inPieces(String text, int most) {
    return new FilterReader(new StringReader(text)) {
      @Override
      public int read(char[] buffer, int at, int length) throws IOException {
        return in.read(buffer, at, Math.min(length, most));
      }
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"\r\n", "\n", "\r"})
  void noRecordDependsOnWhereABufferEnds(String end) throws IOException {
    String text =
        String.join(
            end,
            "a \"title",
            "1, 22,333",
            "\"a\"\"b\",\"c" + end + "d\",",
            "",
            "\"e\" ,f,\"\"",
            "");
    for (int most = 1; most <= text.length(); most++) {
      CsvRecords records = new CsvRecords(inPieces(text, most), ',');
      records.skipLine();
      List<List<String>> found = new ArrayList<>();
      for (List<String> next = records.next(); next != null; next = records.next()) {
        found.add(next);
      }
      assertThat(found)
          .as("in pieces of %d", most)
          .containsExactly(
              List.of("1", "22", "333"), List.of("a\"b", "c\nd", ""), List.of("e", "f", ""));
    }
  }
}
