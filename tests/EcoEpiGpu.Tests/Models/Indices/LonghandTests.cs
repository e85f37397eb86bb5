using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Tests.Verdicts;

namespace EcoEpiGpu.Tests.Models.Indices;

[Collection(SimulatedCuda.Collection)]
public sealed class LonghandTests : IDisposable
{
    private const string Head = """
        [indices]
        i = 3
        [parameters]
        r = 1
        K = [1, 2, "2*r"]
        C = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
        [initial]
        x = 1
        [definitions]
        "f(u, a)" = "u/(a + u)"
        "g(j)" = "f(x[j], K[j])"

        """;

    private const string Mixing = """
        indices = { i = 2 }
        parameters = { C = { file = "c.csv" } }
        equations = { "x[i]" = "-sum(j, 1, i, C[i, j]*x[j])" }
        initial = { x = [1, 2] }
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("stages-a", "reference")]
    [InlineData("stages-a", "cpu")]
    [InlineData("three-groups-a", "reference")]
    [InlineData("three-groups-a", "cpu")]
    public void The_known_models_are_right(string name, string device)
    {
        var known = JsonNode.Parse(File.ReadAllText(Repository.Answer("arrays/expected.json")))![name]!.AsObject();
        var words = known.Where(one => one.Key != "why")
            .Select(one => one.Key is "regime" or "survivors" ? $"{one.Value}" : $"{one.Key}={one.Value}");
        Expected.OnDevice(string.Join(' ', words), File.ReadAllText(Repository.Answer($"arrays/{name}.toml")), device);
    }

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("stages-a", "pocl")]
    [InlineData("stages-a", "ptx")]
    [InlineData("three-groups-a", "pocl")]
    [InlineData("three-groups-a", "ptx")]
    public void And_on_a_gpu(string name, string device) => The_known_models_are_right(name, device);

    [Theory]
    [InlineData("sum(j, 1, 3, C[i, j]*x[j])", "C2_1*x1 + C2_2*x2 + C2_3*x3")]
    [InlineData("r*sum(j, i + 1, 3, x[j]) - sum(j, 3, i, x[j])", "r*x3 - 0")]
    [InlineData("x[i]/sum(i, x[i])", "x2/(x1 + x2 + x3)")]
    [InlineData("if(i > 1, x[i - 1], 0) - i*x[mod(i, 3) + 1]", "x1 - 2*x3")]
    [InlineData("f(x[i] + 1, f(r, 2))", "(x2 + 1)/(r/(2 + r) + (x2 + 1))")]
    [InlineData("g(4 - i)", "x2/(K2 + x2)")]
    [InlineData("-delay(x[i], K[i])", "-delay(x2, K2)")]
    public void A_formula_is_written_out(string general, string second)
    {
        var model = Model.Parse($"{Head}[equations]\n'x[i]' = '{general}'");

        Assert.Equal(second, model.File.Equations[1].Value.Text);
        Assert.Equal(model.Equations.Rates, Model.Parse(model.ToToml()).Equations.Rates);
    }

    [Fact]
    public void An_element_overrides_the_general_entry_in_every_table()
    {
        var model = Model.Parse("species = ['x']\n" + Head.Replace("x = 1", "x = 1\nx2 = 5") + """
            [equations]
            "x[3]" = "-x[3]"
            "x[i]" = "K[i] - x[i]"
            [[pulses]]
            when = "x[i] > 4"
            "x[i]" = "K[i]"
            [outputs]
            "peak[i]" = "x_max[i]"
            [sweep]
            "C[1, 2]" = { values = [1, 2] }
            K2 = { values = [1, 2] }
            """);

        Assert.Equal(["x1", "x2", "x3"], model.Species);
        Assert.Equal(["K1 - x1", "K2 - x2", "-x3"], model.File.Equations.Select(entry => entry.Value.Text));
        Assert.Equal([1, 5, 1], model.InitialAt([1, 1]));
        Assert.Equal(["C1_2", "K2"], model.Axes.Select(axis => axis.Name));
        Assert.Equal(
            ["x1 > 4: x1", "x2 > 4: x2", "x3 > 4: x3"], model.File.Pulses.Select(one => $"{one.When.Text}: {one.After.Single().Name}"));
        Assert.Equal("x3_max", model.File.Outputs.Find("peak3").Value.Text);
    }

    [Fact]
    public void A_file_can_resize_the_one_that_it_starts_from()
    {
        scratch.Write("base.toml", $"{Head}[equations]\n'x[i]' = 'K[i] - x[i]'");
        var model = Model.Load(scratch.Write("two.toml", "model = 'base.toml'\nindices = { i = 2 }\nparameters = { K = [7, 8] }"));

        Assert.Equal([7, 8], Assert.Single(Classifier.Classify(model)).Mean.Select(mean => Math.Round(mean, 6)));
    }

    [Theory]
    [InlineData("1.5,2\n3,4\n")]
    [InlineData("\uFEFF1,5;2\r\n\r\n3;4\r\n;\r\n")]
    [InlineData("Contacts in 2024\nage,0-4,5+\n0-4,1.5,2\n5+,3,4")]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",1.5,2\n\"2\",3,4\n")]
    [InlineData(",0,1\n0,1.5,2\n1,3,4\n")]
    [InlineData("young\told\n1.5\t2\t\n3\t4\t\n")]
    public void A_matrix_is_read_as_spreadsheets_save_it(string csv)
    {
        scratch.Write("c.csv", csv);

        Assert.Contains("C1_1 = 1.5\nC1_2 = 2\nC2_1 = 3\nC2_2 = 4\n", Model.Load(scratch.Write("m.toml", Mixing)).ToToml());
    }

    [Theory]
    [InlineData("1,2\n3\n", "c.csv:2: this row has no value of column 2")]
    [InlineData("1,2\n3,n/a\n", "c.csv:2: 'n/a' under column 2")]
    [InlineData("0,1\n1,2\n3,4\n", "'C' has 3 values along 'i', which has only 2")]
    [InlineData("1,2\n", "'C' takes one subscript, not 2")]
    public void A_bad_matrix_is_refused_with_its_cause(string csv, string cause)
    {
        scratch.Write("c.csv", csv);

        Assert.Contains(cause, Assert.Throws<InputException>(() => Model.Load(scratch.Write("m.toml", Mixing))).Message);
    }

    [Theory]
    [InlineData("'x[i]' = 'r*x[i + 1]'", "x[i + 1]", "at i = 3, there is no x[4]: 'x' runs from x[1] to x[3]")]
    [InlineData("'x[i]' = 'sum(j, 1, 3, C[i, j - 1])'", "C[", "at i = 1 and j = 1, there is no C[1, 0]")]
    [InlineData("'x[i]' = 'x[i/2]'", "i/2", "at i = 1, a subscript must be a whole number")]
    [InlineData("'x[i]' = 'x[r]'", "r]", "formula of indices and numbers")]
    [InlineData("'x[i]' = 'C[i]'", "C[", "'C' takes 2 subscripts, not 1")]
    [InlineData("'x[i]' = 'C[i][1]'", "[1]", "one pair of brackets")]
    [InlineData("'x[i]' = 'K(i)'", "K(", "square brackets")]
    [InlineData("'x[i]' = '2*K'", "K'", "'K' needs a subscript")]
    [InlineData("'x[i]' = 'r[1 - x[i]]'", "[1 -", "group with round brackets")]
    [InlineData("'x[i]' = 'sum(j, 1, 3, x[j]) + rr'", "rr", "unknown name 'rr'")]
    [InlineData("'x[i]' = 'f(x[i])'", "f(", "'f' takes (u, a), not 1")]
    [InlineData("'x[i]' = 'sum(j, 1, 1e9, 1)'", "sum", "more than 2,000 operations")]
    [InlineData("'x[i]' = 'sum(x[i])'", "sum", "a sum is written")]
    [InlineData("x = 'K[i]'", "i]", "the index 'i' has no value here")]
    [InlineData("'x[k]' = '1'", "k]", "'k' is not under [indices]")]
    [InlineData("x[i] = '1'", "x[i]", "needs quotes")]
    public void A_mistake_is_told_once_at_the_place_where_it_was_written(string equation, string place, string cause)
    {
        var problem = Assert.Single(Assert.Throws<InputException>(() => Model.Parse($"{Head}[equations]\n{equation}")).Problems);

        Assert.Contains(cause, problem.Cause);
        Assert.Equal(equation, problem.Location.Text);
        Assert.StartsWith(place, equation[problem.Location.Column..]);
    }

    [Theory]
    [InlineData("definitions = { 'f(u)' = 'g(u)', 'g(u)' = 'f(u)' }\nequations = { x = 'f(x)' }", "f calls g calls f")]
    [InlineData("indices = { i = 20000, j = 20000 }\nequations = { 'x[i, j]' = '1' }", "may have 256 states")]
    [InlineData("indices = { i = 20000 }\nequations = { x = '1' }\nparameters = { 'a[i]' = 1, 'b[i]' = 1 }", "20,000 entries")]
    [InlineData("equations = { x = '1' }\nparameters = { C = [[1, 2], [3]] }", "row 2 has 1 values")]
    [InlineData("indices = { i = 12 }\nequations = { 'x[i]' = '1', 'x1[2]' = '1' }", "would both be called x12")]
    [InlineData("indices = { i = 2 }\nequations = { 'x[i, 1]' = '1', 'x[1, i]' = '1' }", "x[1, 1] is given here and at")]
    [InlineData("indices = { i = 2 }\nequations = { 'x[i]' = '1' }\ninitial = { x = [1, 2, 3] }", "there is no x[3]")]
    public void A_wrong_shape_or_size_is_refused(string toml, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Model.Parse(toml)).Message);

    [Fact]
    public void Functions_that_double_a_formula_are_refused_before_it_is_made()
    {
        var doublings = Enumerable.Range(1, 60).Select(k => $"'f{k}(u)' = 'f{k - 1}(u) + f{k - 1}(u)'\n");
        string toml = $"equations = {{ x = 'f60(x)' }}\n[definitions]\n'f0(u)' = 'u'\n{string.Concat(doublings)}";

        Assert.Contains("written out", Assert.Throws<InputException>(() => Model.Parse(toml)).Message);
    }

    [SkippableFact]
    public void A_signal_ends_a_check_that_is_still_reading()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        Child.Succeeds(scratch.Folder, "mkfifo", "m.toml");
        using var check = new Child([.. Child.Tool, "check", scratch["m.toml"]]);
        using var pipe = new FileStream(scratch["m.toml"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite);

        check.Send(Signal.Terminate);

        Assert.Equal(128 + (int)Signal.Terminate, check.Wait().Status);
    }
}
