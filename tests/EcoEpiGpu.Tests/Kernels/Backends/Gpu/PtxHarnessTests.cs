using System.Runtime.InteropServices;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

public class PtxHarnessTests
{
    private const int Threads = 40;

    [Fact]
    public void Threads_that_loop_for_different_times_each_get_their_own_result()
    {
        int[] found = Run("""
            mov.b32 %r2, 0;
            again:
            add.s32 %r2, %r2, 2;
            sub.s32 %r1, %r1, 1;
            setp.ge.s32 %p1, %r1, 0;
            @%p1 bra again;
            st.b32 [%rd1], %r2;
            """);

        Assert.Equal(Enumerable.Range(1, Threads).Select(k => 2 * k), found);
    }

    [Fact]
    public void A_uniform_branch_may_part_whole_warps()
    {
        int[] found = Run("""
            st.b32 [%rd1], 1;
            setp.lt.s32 %p1, %r1, 32;
            @%p1 bra.uni done;
            st.b32 [%rd1], 2;
            done:
            """);

        Assert.Equal(Enumerable.Range(0, Threads).Select(k => k < 32 ? 1 : 2), found);
    }

    [Theory]
    [InlineData("ex2.approx.f32 %r2, %r1;", "unknown opcode 'ex2.approx.f32'")]
    [InlineData("ret;\nsetp.ltu.f32 %p1, %r1, %r1;", "unknown opcode 'setp.ltu.f32'")]
    [InlineData(".local .align 8 .b8 depot[16];", ".local memory")]
    [InlineData("call.uni helper, ();", "makes a call")]
    [InlineData(".extern .func helper()", "a function to call")]
    [InlineData("setp.lt.s32 %p1, %r1, 5;\n@%p1 bra.uni done;\ndone:", "bra.uni")]
    [InlineData("mov.b32 %r3, 0;", "unknown operand '%r3'")]
    [InlineData("st.b32 [%rd1+4], 0;", "illegal memory access")]
    [InlineData("st.b32 [%rd1+2], 0;", "misaligned")]
    [InlineData("mul.f32 %r2, %r1, %r1;", "unknown opcode 'mul.f32'")]
    public void It_refuses(string body, string reason) => Assert.Contains(reason, Assert.Throws<PtxException>(() => Run(body)).Message);

    // The body finds the thread's number in %r1, and the address of its result in %rd1.
    private static int[] Run(string body)
    {
        var kernel = new PtxKernel($$"""
            .visible .entry Test(
            .param .b64 results
            )
            {
            .reg .pred %p<2>;
            .reg .b32 %r<3>;
            .reg .b64 %rd<3>;
            mov.b32 %r1, %tid.x;
            ld.param.b64 %rd1, [results];
            mul.wide.u32 %rd2, %r1, 4;
            add.u64 %rd1, %rd1, %rd2;
            {{body}}
            ret;
            }
            """);
        var memory = new DeviceMemory();
        ulong results = memory.Allocate(Threads * sizeof(int));
        new PtxLaunch(kernel, BitConverter.GetBytes(results), memory).Run(1, Threads, new PtxWarp(kernel));
        return MemoryMarshal.Cast<byte, int>(memory.At(results, Threads * sizeof(int))).ToArray();
    }
}
