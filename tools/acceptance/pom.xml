<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.boardwire</groupId>
    <artifactId>boardwire-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>boardwire-acceptance</artifactId>
  <description>Tests of the product's behaviour. Nothing depends on them, so they run beside the rest.</description>

  <properties>
    <module.name>dev.boardwire.acceptance</module.name>
    <loopback.skip>false</loopback.skip>
    <!-- These tests often wait for the disk or a broker, so two would leave two cores a third idle. -->
    <test.forks>3</test.forks>
    <!-- The longest classes come late in the alphabet, and at the end would leave a core idle. -->
    <surefire.runOrder>reversealphabetical</surefire.runOrder>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-server</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.icegreen</groupId>
      <artifactId>greenmail</artifactId>
      <version>2.1.15</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>junit</groupId>
          <artifactId>junit</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.eclipse.angus</groupId>
          <artifactId>jakarta.mail</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel</artifactId>
      <version>0.20.2</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.microsoft.playwright</groupId>
      <artifactId>playwright</artifactId>
      <version>1.64.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.github.siom79.japicmp</groupId>
      <artifactId>japicmp</artifactId>
      <version>0.27.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Where the tests run on an outside database, those with the most SQL run on the embedded one too. -->
    <profile>
      <id>both-databases</id>
      <activation>
        <property>
          <name>env.BOARDWIRE_TEST_DATABASE_URL</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>embedded-database</id>
                <!-- They go first, while other modules use the other core, and share one warm JVM. -->
                <phase>process-test-classes</phase>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <forkCount>1</forkCount>
                  <excludedEnvironmentVariables>BOARDWIRE_TEST_DATABASE_URL</excludedEnvironmentVariables>
                  <includes>
                    <include>**/BoardsTest,**/CardsTest,**/MovesTest,**/TrashTest,**/SearchTest,**/GridPropertyTest,**/FieldsTest</include>
                    <include>**/HistoryTest,**/WorkspacesTest,**/RevocationTest,**/TrelloImportTest,**/TasksTest</include>
                  </includes>
                  <reportNameSuffix>embedded</reportNameSuffix>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
