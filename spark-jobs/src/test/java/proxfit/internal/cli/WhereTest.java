package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;

class WhereTest extends Workspace {
  /** y = 1 + 2 x from March on, for an age above 30; every other row is far off. */
  private static final String SALES =
      """
      day;age;zip;x;y
      2024-03-01;30,5;01067;0;1
      2024-03-02;100;01069;1;3
      2024-04-01;31;01067;4;9
      2024-02-29;40;01067;2;-50
      2024-03-05;4;01067;3;70
      2024-03-06;NA;01067;5;80
      2024-03-07;50;10115;6;90
      """;

  private static final String CHOSEN = "day >= '2024-03-01' and AGE > 30 and zip like '01%'";

  @Test
  void aTextFilesNumbersAreComparedAsNumbersAndItsCodesAsText() throws IOException {
    Path data = file("sales.csv", SALES);
    fit(data, "--features", "x", "--where", CHOSEN).succeeds();
    assertEstimates(1, 2);
    predict(data, "--where", "age is null or age < 5").succeeds();
    assertThat(scored(1)).containsExactly("4", "NA");
    fit(data, "--where", "days > 3").failsWith(2, "--where", "days");
    fit(data, "--where", "age >").failsWith(2, "--where");
    fit(data, "--features", "x", "--where", "age > 200").failsWith(3, "no rows");
  }

  @Test
  void aLateWordAmongNumbersIsRefused() throws IOException {
    Path data =
        file(
            "late.csv",
            lines("age,x,y", 1500, i -> (i == 1400 ? "old" : "" + i) + "," + i % 7 + "," + i));
    fit(data, "--features", "x", "--where", "age > 3")
        .failsWith(3, "'age' should hold numbers", "'old'");
    fit(data, "--features", "x", "--where", "x > length('page')").succeeds();
  }

  /** Each column shows its type only after the first thousand rows. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "day >= '2024-03-10'",
        "day between date'2024-03-05' and '2024-3-11'",
        "account = 9007199254740993",
        "account like '%1'",
        "late = 'b' or late is null and id < 9",
        "amount > 2",
        "amount < 0",
        "member",
        "seen > '2024-03-01 09:59:59.5'",
        "zip = '007'"
      })
  void textChoosesTheRowsThatATypedTableDoes(String condition) throws IOException {
    Dataset<Row> typed =
        TestSpark.SPARK
            .range(0, 1100, 1, 1)
            .selectExpr(
                "id",
                "if(id % 9 = 0, null, make_date(2024, 3, 1 + id % if(id < 1050, 12, 28))) day",
                "if(id < 1050, id, 9007199254740992 + id % 3) account",
                "if(id < 1050, null, char(97 + id % 2)) late",
                "if(id % 5 = 0, null, id % 4 + if(id < 1050, -1, 0.5)) amount",
                "id % 3 = 0 member",
                "make_timestamp_ntz(2024, 3, 1, id % 24, 0, 0) seen",
                "if(id < 1050, '7', '007') zip");
    String data = folder.resolve("text").toString();
    typed
        .write()
        .option("header", true)
        .option("nullValue", "-999")
        .option("dateFormat", "d.M.yyyy")
        .option("timestampNTZFormat", "yyyy-MM-dd H:mm")
        .csv(data);
    fit(file("a.csv", "id,y\n1,2\n2,5\n"), "--na", "-999").succeeds();
    predict(data, "--where", condition).succeeds();
    assertThat(scored(0))
        .isNotEmpty()
        .containsExactlyElementsOf(
            typed.where(condition).selectExpr("string(id)").as(Encoders.STRING()).collectAsList());
  }

  @Test
  void aDateMayBeWrittenAsTheFileWritesIt() throws IOException {
    Path data = file("a.csv", lines("day,x,y", 28, i -> (1 + i) + ".3.2024," + i + "," + i % 3));
    fit(data, "--features", "x", "--where", "day >= '9.3.2024'").succeeds();
    assertThat(Run.summary(out()).get("rows").asInt()).isEqualTo(20);
    fit(data, "--features", "x", "--where", "day >= 'March'").failsWith(2, "--where", "March");
    for (String stray : List.of("unknown", "3 Mar 2024")) {
      fit(
              file("b.csv", "day,x,y\n13.3.2024,1,1\n14.3.2024,2,1\n" + stray + ",3,2\n"),
              "--features",
              "x",
              "--where",
              "day >= '2024-03-01'")
          .failsWith(3, "'day'", stray);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "parquet", "orc", "json"})
  void foldersThatFailTheConditionAreNotOpened(String format) throws IOException {
    Path data = folder.resolve("sales");
    TestSpark.SPARK
        .range(90)
        .selectExpr("9 + id % 3 week", "id x", "1 + 2 * id y")
        .write()
        .option("header", true)
        .partitionBy("week")
        .format(format)
        .save(data.toString());
    file("sales/week=1/broken." + format, "PAR1\0\0 ORC {");
    file("sales/week=2/broken." + format, "PAR1\0\0 ORC {");
    fit(data, "--features", "x", "--where", "(week = 10 and x < 60) or week > 10").succeeds();
    assertEstimates(1, 2);
    assertThat(Run.summary(out()).get("rowsRead").asInt()).isEqualTo(50);
    fit(data, "--features", "x", "--where", "week > 9 or x = 0").failsWith(3, "proxfit: ");
  }

  @Test
  void aFolderKeyAndAColumnChooseTogether() throws IOException {
    Path data = folder.resolve("sales");
    TestSpark.SPARK
        .range(90)
        .selectExpr("id % 3 day", "id x", "if(id % 3 = 0, 0, 1 + 2 * id) y")
        .write()
        .partitionBy("day")
        .orc(data.toString());
    fit(data, "--features", "x", "--where", "day > 0 and x < 60").succeeds();
    assertEstimates(1, 2);
    assertThat(Run.summary(out()).get("rowsRead").asInt()).isEqualTo(40);
  }
}
