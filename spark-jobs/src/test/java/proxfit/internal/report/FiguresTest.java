package proxfit.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class FiguresTest {
  @Test
  void figuresThatAreComparedGetTheDigitsThatTellThemApart() {
    assertThat(Figures.apart(new double[] {0.156191, 0.156209, 0.2}, 3))
        .containsExactly("0.15619", "0.15621", "0.2");
    assertThat(Figures.apart(new double[] {1.0 / 3, 1.0 / 3 + 1e-15, 7}, 3))
        .containsExactly("0.333", "0.333", "7");
  }
}
