package proxfit.internal.terms;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.io.Serializable;
import java.util.List;
import org.apache.commons.codec.digest.MurmurHash3;
import org.jspecify.annotations.Nullable;

/** How one input column becomes terms of the model. These records are part of the saved format. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
  @JsonSubTypes.Type(value = Feature.Numeric.class, name = "numeric"),
  @JsonSubTypes.Type(value = Feature.Categorical.class, name = "categorical"),
  @JsonSubTypes.Type(value = Feature.Hashed.class, name = "hashed"),
  @JsonSubTypes.Type(value = Feature.Sequence.class, name = "vector")
})
public sealed interface Feature extends Serializable {
  String column();

  int width();

  String term(int index);

  /** One term. */
  record Numeric(String column, double mean) implements Feature {
    @Override
    public int width() {
      return 1;
    }

    @Override
    public String term(int index) {
      return column;
    }
  }

  /**
   * One term for each level. The reference level, and any level first seen at scoring, is all
   * zeros.
   *
   * @param reference null if every level has a term
   */
  record Categorical(
      String column, List<String> levels, @Nullable String reference, String mostCommon)
      implements Feature {
    @Override
    public int width() {
      return levels.size();
    }

    @Override
    public String term(int index) {
      return column + "=" + levels.get(index);
    }
  }

  /**
   * One term for each bucket of the 32-bit MurmurHash3 of a level's UTF-8 bytes. A missing level is
   * all zeros.
   */
  record Hashed(String column, int width) implements Feature {
    @Override
    public String term(int index) {
      return column + "=#" + index;
    }

    int bucket(String level) {
      return Math.floorMod(MurmurHash3.hash32x86(level.getBytes(UTF_8)), width);
    }
  }

  /**
   * One term for each position of a vector or array.
   *
   * @param firstIndex for LIBSVM, the file's index of the first term; otherwise −1
   * @param means empty unless missing values are filled
   */
  record Sequence(String column, int width, int firstIndex, double[] means) implements Feature {
    @Override
    public String term(int index) {
      return firstIndex < 0 ? column + "_" + index : "x" + (firstIndex + index);
    }
  }
}
