@echo off
rem Runs an installed Eddy. JAVA_HOME picks the Java runtime, if it brings none; EDDY_JAVA_OPTS adds JVM options.
setlocal
set "program=%~dp0..\libexec"
set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME%\bin\java"
if exist "%program%\runtime\bin\java.exe" set "java=%program%\runtime\bin\java.exe"
set serving=
if "%~1"=="serve" set serving="@%program%\serve.options"
"%java%" "@%program%\jvm.options" %serving% %EDDY_JAVA_OPTS% -jar "%program%\eddy.jar" %*
exit /b %ERRORLEVEL%
