package dev.eddy.load;

import static dev.eddy.testkit.Until.until;

import dev.eddy.testkit.Browser;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** A browser, used by keyboard, beside some members. */
abstract class DashboardFixture extends FleetFixture {
  @AutoClose static Browser browser;

  @BeforeAll
  static void openBrowser() {
    browser = new Browser();
  }

  /** Once it is shown. */
  void press(String selector) {
    until(
        () ->
            Boolean.TRUE.equals(
                browser.run(
                    "const button = document.querySelector(arguments[0]); return !!button?.offsetParent && !button.click()",
                    selector)));
  }

  void enter(String id, String text) {
    WebElement field = browser.driver().findElement(By.id(id));
    field.sendKeys(Keys.chord(Keys.CONTROL, "a"), text, Keys.ENTER);
  }

  String text(String selector) {
    return String.valueOf(
        browser.run("return document.querySelector(arguments[0])?.textContent", selector));
  }

  void awaitText(String selector, String expected) {
    try {
      until(() -> text(selector).contains(expected));
    } catch (RuntimeException e) {
      throw new AssertionError(selector + " lacks '" + expected + "': " + text(selector), e);
    }
  }
}
