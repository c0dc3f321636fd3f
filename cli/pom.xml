<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.eddy</groupId>
    <artifactId>eddy</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cli</artifactId>
  <description>The eddy command.</description>

  <dependencies>
    <dependency>
      <groupId>dev.eddy</groupId>
      <artifactId>load-tests</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.eddy</groupId>
      <artifactId>testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.wiremock</groupId>
      <artifactId>wiremock-standalone</artifactId>
      <scope>test</scope>
    </dependency>
    <!-- Left out: it aborts under Wine 8, the only Windows that Eddy is tried on. Java's own TLS serves there. -->
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-tcnative-boringssl-static</artifactId>
      <classifier>windows-x86_64</classifier>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>eddy</finalName>
    <plugins>
      <!-- The program is target/eddy.jar, with target/lib/ beside it. -->
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifest>
              <mainClass>dev.eddy.cli.Eddy</mainClass>
              <addClasspath>true</addClasspath>
              <classpathPrefix>lib/</classpathPrefix>
            </manifest>
            <manifestEntries>
              <Enable-Native-Access>ALL-UNNAMED</Enable-Native-Access>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <excludeGroupIds>org.bouncycastle</excludeGroupIds>
              <outputDirectory>${project.build.directory}/lib</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- The JVM archives no class of a signed jar, and checks its signature at each start. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <macrodef name="unsigned">
                  <attribute name="jar"/>
                  <sequential>
                    <local name="name"/>
                    <basename property="name" file="@{jar}"/>
                    <delete file="${project.build.directory}/lib/${name}"/>
                    <jar destfile="${project.build.directory}/lib/${name}" filesonly="true"
                        modificationtime="315619200000">
                      <zipfileset src="@{jar}" excludes="META-INF/MANIFEST.MF META-INF/BC*"/>
                      <manifest>
                        <attribute name="Multi-Release" value="true"/>
                      </manifest>
                    </jar>
                  </sequential>
                </macrodef>
                <unsigned jar="${org.bouncycastle:bcprov-jdk18on:jar}"/>
                <unsigned jar="${org.bouncycastle:bcutil-jdk18on:jar}"/>
                <unsigned jar="${org.bouncycastle:bcpkix-jdk18on:jar}"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
