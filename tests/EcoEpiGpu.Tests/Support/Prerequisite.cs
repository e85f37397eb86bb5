namespace EcoEpiGpu.Tests.Support;

/// <summary>A test that lacks something is skipped for users, and fails under CI. Use with <c>[SkippableFact]</c>.</summary>
internal static class Prerequisite
{
    public static void Require(bool present, string what)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("CI") is null, $"CI must have {what}.");
        Skip.IfNot(present, $"Needs {what}.");
    }
}
