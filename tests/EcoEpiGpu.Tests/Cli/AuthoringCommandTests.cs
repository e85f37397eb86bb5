using EcoEpiGpu.Tests.Input;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Cli;

public class AuthoringCommandTests
{
    [Fact]
    public void The_starter_is_a_model_with_a_sweep_and_its_commented_tables_work()
    {
        string text = Ecoepi.Succeeds("new").Out;
        Assert.Equal(2, Model.Parse(text).Axes.Count);
        Assert.Equal(16, Model.Parse(Uncommented(text, "# [starts]")).Starts.Points.Count);
    }

    [Fact]
    public void A_copy_of_a_built_in_is_that_model_with_a_sweep_to_switch_on() => Assert.All(Model.BuiltInNames, name =>
    {
        string text = Ecoepi.Succeeds("new", name).Out;
        Assert.Equal(Model.Load(name).ToToml(), Model.Parse(text).ToToml());
        Assert.Equal(2, Model.Parse(Uncommented(text, "# [sweep]")).Axes.Count);
    });

    [Fact]
    public void An_existing_file_is_replaced_only_with_force()
    {
        using var scratch = new Scratch();
        string path = scratch.Write("mine.toml", "a day's work");
        Assert.Equal(2, Ecoepi.Run("new", path).Status);
        Assert.Equal("a day's work", File.ReadAllText(path));
        Ecoepi.Succeeds("new", path, "--from", "herd", "--force");
        Assert.Equal(Model.Load("herd").States, Model.Load(path).States);
    }

    [Fact]
    public void An_ode_file_its_conversion_and_a_file_based_on_it_get_the_same_verdict()
    {
        using var scratch = new Scratch();
        string ode = scratch.Write("m.ode", Samples.Ode);
        Ecoepi.Succeeds("convert", ode, "-o", scratch["m.toml"]);
        string verdict = Ecoepi.Succeeds("classify", ode, "--json").Out;
        Assert.Equal(verdict, Ecoepi.Succeeds("classify", scratch["m.toml"], "--json").Out);
        Assert.Equal(verdict, Ecoepi.Succeeds("classify", scratch.Write("over.toml", "model = \"m.ode\""), "--json").Out);
        Assert.Equal(2, Ecoepi.Run("convert", ode, "-o", ode, "--force").Status);
    }

    private static string Uncommented(string text, string from) =>
        text.Split(from)[0] + (from + text.Split(from)[1])[2..].Replace("\n# ", "\n");
}
