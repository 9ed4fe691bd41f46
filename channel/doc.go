// Package channel turns a DSL binder into the model that dslsim traces.
//
// M users share N tones. With g_ij the power gain from line j into line i on
// tone k, n_i the noise power and Γ the SNR gap, a [Model] holds
//
//	A_k[i][j] = Γ g_ij / g_ii,   A_k[i][i] = 1,   σ_k[i] = Γ n_i / g_ii,
//
// a power budget P per user, an upper bound (the mask) on each power, and a
// direction (Δσ, ΔP) along which the parameter λ moves noise and budgets. User
// i then carries log2(1 + p_i / (σ_i + Σ_{j≠i} A_ij p_j)) bits on the tone.
//
// This is model (33) of Ghaffari-Hadigheh, Romanko and Terlaky (2007), with
// noise per user, masks, and no demand for symmetry. Their model (32) is the
// case ΔP = 0, and (31) the case ΔP = Δσ = 0.
//
// A [Binder] builds a Model from cables, lengths and a [Profile], or from
// measurements. [NewModel] starts one from explicit numbers. Powers are in mW
// per tone, frequencies in Hz and lengths in metres, unless a name says otherwise.
package channel
