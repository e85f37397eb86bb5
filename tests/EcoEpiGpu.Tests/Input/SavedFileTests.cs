using System.Globalization;
using System.Text;
using EcoEpiGpu.Input;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Input;

public class SavedFileTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["UTF-8 with a mark"] = text => Encoding.UTF8.GetBytes('\uFEFF' + text),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes('\uFEFF' + text),
        ["UTF-16 big-endian"] = text => Encoding.BigEndianUnicode.GetBytes('\uFEFF' + text),
        ["UTF-16 with no mark"] = Encoding.Unicode.GetBytes,
        ["Windows-1252"] = text => CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetBytes(text.Replace('-', '–')),
        ["CRLF"] = text => Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n")),
        ["CR"] = text => Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
        ["PDF signs"] = text => Encoding.UTF8.GetBytes(text.Replace('-', '−').Replace('*', '×').Replace('\'', '’')),
        ["curly quotes"] = text => Encoding.UTF8.GetBytes(System.Text.RegularExpressions.Regex.Replace(text, "\"(.*?)\"", "“$1”")),
        ["odd spaces"] = text => Encoding.UTF8.GetBytes(text.Replace(" = ", "\u00A0=\u200B ")),
        ["bare Greek key"] = text => Encoding.UTF8.GetBytes(text.Replace("\"µ\"", "µ")),
    };

    [Theory]
    [InlineData("toml")]
    [InlineData("ode")]
    public void However_it_was_saved_a_file_says_the_same(string extension)
    {
        using var scratch = new Scratch();
        string path = scratch.Write($"m.{extension}", Samples.Of(extension));
        string clean = Model.Load(path).ToToml();
        Assert.All(Ways, way =>
        {
            File.WriteAllBytes(path, way.Value(Samples.Of(extension)));
            Assert.Equal(clean, Typography.Plain(Model.Load(path).ToToml()));
        });
    }

    [Theory]
    [InlineData("toml")]
    [InlineData("ode")]
    public void The_locale_changes_nothing(string extension)
    {
        using var scratch = new Scratch();
        string path = scratch.Write($"m.{extension}", Samples.Of(extension));
        string Run() => Ecoepi.Succeeds("convert", path, "--set", "y=0.25").Out + Ecoepi.Succeeds("check", path).Out;
        string expected = Run();
        var (before, foreign) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        foreign.NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−" };
        CultureInfo.CurrentCulture = foreign;
        try
        {
            Assert.Equal(expected, Run());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }
}
