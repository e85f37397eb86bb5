using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Input;

/// <summary>Bad input stops a sweep with its cause, before anything is written.</summary>
public sealed class BadInputTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("eaten - µ", "eatne - µ", 11, "Did you mean 'eaten'?")]
    [InlineData("[parameters]", "[Parameters]", 3, "Did you mean 'parameters'?")]
    [InlineData("points", "pionts", 16, "Did you mean 'points'?")]
    [InlineData("r = {", "R = {", 16, "Did you mean 'r'?")]
    [InlineData("\"y\"]", "\"Y\"]", 2, "Did you mean 'y'?")]
    [InlineData("x*y/", "sqtr(x)*y/", 8, "Did you mean 'sqrt'?")]
    [InlineData("(1 + x)", "(1 + x", 8, "')' should follow")]
    [InlineData("x*y/", "2x/", 8, "a '*' is missing between '2' and 'x'")]
    [InlineData("r*x*(", "r(", 10, "a '*' is missing between 'r' and '('")]
    [InlineData("x*y/", "x²/", 8, "write a power with '^'")]
    [InlineData("x*y/", "2×10−3/", 8, "Write 2e-3")]
    [InlineData("x*y/", "eaten/", 8, "in a circle")]
    [InlineData("x*y/", "0,5*y/", 8, "decimal comma")]
    [InlineData("x*y/", "min(x, 0,5)/", 8, "decimal comma")]
    [InlineData("r = 1.5", "r = 1,5", 4, "decimal comma")]
    [InlineData("from = 1,", "from = 1,5,", 16, "decimal comma")]
    [InlineData("[1, 2.5]", "[1, 2,5]", 17, "decimal comma")]
    [InlineData("r = 1.5", "r = 1/70", 4, "needs quotes: \"1/70\"")]
    [InlineData("r = 1.5", "r = .5", 4, "a digit on each side")]
    [InlineData("y = \"", "dy/dt = \"", 11, "the key is the state alone")]
    [InlineData("to = 2", "to = 1", 16, "it is empty")]
    [InlineData("points = 3", "points = 0", 16, "it is empty")]
    [InlineData("[1, 2.5]", "[]", 17, "is empty")]
    [InlineData("y = 0.5", "y = -1", 14, "cannot start below 0")]
    public void A_mistake_in_the_file_is_named_with_its_line(string right, string wrong, int line, string cause)
    {
        string error = Refused(scratch.Write("m.toml", Samples.Toml.Replace(right, wrong)));
        Assert.Contains(error.Split('\n'), message => message.Contains($"m.toml:{line}: ") && message.Contains(cause));
    }

    [Theory]
    [InlineData("polution", "Did you mean 'pollution'?")]
    [InlineData("pollution --set lamda=1", "Did you mean 'lambda'?")]
    [InlineData("pollution --set r=1,5", "decimal comma")]
    [InlineData("pollution --set r", "a name, '=' and a value")]
    [InlineData("pollution --axis r=2:1:8", "it is empty")]
    [InlineData("pollution --axis r=0:1:8:log", "above 0")]
    [InlineData("pollution --axis r=0:1", "from:to:points")]
    [InlineData("pollution --axes r=0:1:8", "Did you mean '--axis'?")]
    public void A_mistake_on_the_command_line_is_named(string arguments, string cause) =>
        Assert.Contains(cause, Refused(arguments.Split(' ')));

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("PK\u0003\u0004\0\0\0", "not plain text")]
    [InlineData("```toml\n", "Markdown fence")]
    [InlineData("\e[32m[equations]", "colour codes")]
    [InlineData(Samples.Ode, "must end in .ode")]
    public void A_file_of_another_kind_is_named(string text, string cause) =>
        Assert.Contains(cause, Refused(scratch.Write("m.toml", text)));

    [Fact]
    public void Several_mistakes_are_shown_at_once_each_with_a_caret()
    {
        string error = Refused(scratch.Write("m.toml", Samples.Toml.Replace("x*y/", "x y/").Replace("\"eaten - µ*y", "\"k*y")))
            .ReplaceLineEndings("\n");
        Assert.Contains("    eaten = \"x y/(1 + x)\"\n               ^\n", error);
        Assert.Contains("    y = \"k*y\"\n         ^\n", error);
    }

    [Fact]
    public void An_unwritable_output_is_named()
    {
        var run = Ecoepi.Run("sweep", scratch.Write("m.toml", Samples.Toml), "-o", scratch["nowhere/map.parquet"]);
        Assert.Equal(2, run.Status);
        Assert.Contains("does not exist", run.Error);
    }

    private string Refused(params string[] arguments)
    {
        string map = scratch.Write("map.parquet", "an earlier map");
        string[] before = Directory.GetFileSystemEntries(scratch.Folder);
        var run = Ecoepi.Run(["sweep", .. arguments, "-o", map, "--force"]);
        Assert.Equal((2, ""), (run.Status, run.Out));
        Assert.DoesNotContain("Exception", run.Error);
        Assert.Equal("an earlier map", File.ReadAllText(map));
        Assert.Equal(before, Directory.GetFileSystemEntries(scratch.Folder));
        return run.Error;
    }
}
